"""Trade routes. OSeMOSYS's flow has a sign, and enters a region's balance only if that region's own route is set."""

from nemodb.formats.osemosys.target import Target, listing


def convert_routes(target: Target) -> None:
    data, draft = target.data, target.draft
    routes = {key: val for key, val in data["TradeRoute"].other_than() if key[0] != key[1]}
    target.write("TradeRoute", (((r, rr, f, y), 1) for r, rr, f, y in routes if (rr, r, f, y) in routes))
    target.report("TradeRoute")
    if set(routes.values()) - {1}:
        draft.approximated("TradeRoute", "has values other than 0 and 1, which are read as 1.")
    one_way = [(r, rr, f, y) for r, rr, f, y in routes if (rr, r, f, y) not in routes]
    if not one_way:
        return
    name, mode = data.new_name("TECHNOLOGY", "FREE_IMPORT"), data.sets["MODE_OF_OPERATION"][0]
    data.add_member("TECHNOLOGY", name)
    draft.auxiliary("TECHNOLOGY", name, "the free import over a TradeRoute without a route back", "one-way trade")
    target.free_fuels = {(r, f, y) for r, _, f, y in one_way}
    target.modes.update({(r, name, y): [mode] for r, _, y in target.free_fuels})
    target.write("OutputActivityRatio", (((r, name, f, mode, y), 1) for r, f, y in sorted(target.free_fuels)))
    draft.approximated(
        f"TradeRoute {listing(f'[{r}, {rr}, {f}]' for r, rr, f, _ in one_way)}",
        "has no route back. In OSeMOSYS the first region then gets the fuel from nowhere and for nothing, and so it "
        f"does here, from the technology {name}. For real trade, give the route in both directions.",
    )
