"""Random AnyMOD models against a direct statement of the linear program in AnyMOD's manual.

The statement shares no code with the import. It draws each number as it needs it, and writes it to the folder for
exactly that index. So these tests are about the model's equations; inheritance is tested in test_rules.py.
"""

import csv
import random
from collections import defaultdict
from itertools import combinations, pairwise, product

import pytest
from scipy.optimize import linprog
from scipy.sparse import dok_array

import nemodb

REGIONS = {1: [("A",), ("B",)], 2: [("A", "A1"), ("A", "A2"), ("B", "B1")]}
POWER, COAL, HEAT, DISTRICT = ("power",), ("coal",), ("heat",), ("heat", "district")
GAS, FOSSIL, GREEN = ("gas",), ("gas", "fossil"), ("gas", "green")
WIDTHS = {"timestep": 3, "vintage": 1, "region": 2, "target": 2, "carrier": 2, "technology": 1, "mode": 1}
SENSES = {"Up": "<=", "Low": ">=", "Fix": "="}


def under(node, ancestor):
    return node[: len(ancestor)] == ancestor


class Program:
    def __init__(self):
        self.costs, self.rows = [], []

    def variable(self, cost=0.0):
        self.costs.append(cost)
        return len(self.costs) - 1

    def add(self, terms, sense, bound=0.0):
        self.rows.append((list(terms), sense, bound))

    def optimum(self):
        matrices = {}
        for name, senses in (("ub", ("<=", ">=")), ("eq", ("=",))):
            rows = [row for row in self.rows if row[1] in senses]
            matrix = dok_array((len(rows), len(self.costs)))
            for at, (terms, sense, _) in enumerate(rows):
                for factor, variable in terms:
                    matrix[at, variable] += -factor if sense == ">=" else factor
            matrices |= {f"A_{name}": matrix, f"b_{name}": [-b if sense == ">=" else b for _, sense, b in rows]}
        result = linprog(self.costs, **matrices)
        return result.fun if result.status == 0 else None


class RandomModel:
    def __init__(self, seed):
        self.random, self.lp = random.Random(seed), Program()
        self.years = [(str(year),) for year in (2020, 2030, 2040)[: self.random.choice([1, 2, 3])]]
        self.given, self.drawn, self.steady = {}, {}, {}
        self.technologies, self.carriers = [], {}
        self.balance, self.quantities = [], defaultdict(list)
        self.decommissioning = self.pick("decomm", "decomm", "recomm", "none")
        self.draw_carriers()
        self.convert("wind", [], [POWER], stores=self.pick(None, POWER))
        self.convert("pump", [POWER], [HEAT], stores=self.pick(None, HEAT) if self.carriers[HEAT][0] > 1 else None)
        self.convert("chp", self.pick([GAS], [COAL], [FOSSIL, COAL]), [POWER, DISTRICT])
        self.convert("synthesis", [POWER], self.pick([GREEN], [GREEN, DISTRICT]), stores=self.pick(None, POWER))
        self.convert("tank", [], [], stores=self.pick(GAS, POWER, FOSSIL))
        for carrier in (POWER, GAS):
            self.exchange(carrier)
        self.balances()
        self.limits()

    def pick(self, *options):
        return self.random.choice(options)

    def steps(self, level, year=()):
        names = [[name for (name,) in self.years], ["d1", "d2"], ["h1", "h2"]]
        return [step for step in product(*names[:level]) if under(step, year)]

    def value(self, name, low, high, steady=None, **key):
        """A parameter. For some technologies and carriers it is the same all year."""
        whose = (name, key.get("technology"), key.get("carrier"))
        steady = steady or self.steady.setdefault(whose, self.pick(True, False))
        memo = (name, *sorted({**key, "timestep": key.get("timestep", ())[: 1 if steady else 3]}.items()))
        return self.give(name, self.drawn.setdefault(memo, round(self.random.uniform(low, high), 3)), **key)

    def give(self, name, value, **key):
        return self.given.setdefault((name, *(key.get(dimension, ()) for dimension in WIDTHS)), value)

    def weight(self, region, year):
        rates = [self.value("rateDisc", 0, 0.05, timestep=y, region=region) for y in self.years if y <= year[:1]]
        return [factor := 1, *(factor := factor * (1 + rate) ** -10 for rate in rates)][-1]

    def draw_carriers(self):
        def levels(time):
            region = self.pick(1, 2)
            return time, region, self.pick(region, 2)

        self.carriers = {POWER: (self.pick(2, 3), self.pick(1, 2), 2), COAL: (1, 1, 1)}
        self.carriers[DISTRICT] = self.carriers[HEAT] = levels(self.pick(1, 2, 3))
        time = self.pick(2, 3)
        self.carriers |= {FOSSIL: levels(time), GREEN: levels(time)}
        self.carriers[GAS] = tuple(map(min, self.carriers[FOSSIL], self.carriers[GREEN]))
        self.exact = self.pick(set(), {POWER}, {POWER, HEAT}, {DISTRICT, FOSSIL})

    def capacity(self, kind, key, ends, *, stock=False, residual=0.0, follows=None, dear=300):
        """(new, operated, installed) by year. Installed capacity is (terms, constant)."""
        lp, new, operated, installed = self.lp, {}, {}, {}
        weights = {year: sum(self.weight(end, year) for end in ends) / len(ends) for year in self.years}
        alive, ready = defaultdict(list), {}
        delay = self.pick(0, 0, 0, 10) if kind != "Exc" and len(self.years) > 1 else 0
        for at, year in enumerate([] if stock else self.years):
            ages = {later: 10 * n for n, later in enumerate(self.years[at:])}
            lasts = self.give(f"life{kind}", self.pick(5, 10, 15, 20), timestep=year, **key)
            repaid = self.give(f"lifeEco{kind}", self.pick(lasts, 8, 12), timestep=year, **key)
            self.give(f"del{kind}", delay, timestep=year, **key)
            if not (years := [y for y, age in ages.items() if delay <= age <= delay + lasts]):
                continue
            rate = self.value(f"rateExp{kind}", 0.01, 0.1, timestep=year, **key)
            cost = self.value(f"costExp{kind}", dear / 3, dear, timestep=year, **key)
            annuity = cost * rate / (1 - (1 + rate) ** -repaid)
            paid = [y for y, age in ages.items() if age < repaid or age == repaid == lasts]
            new[year] = ready[years[0]] = lp.variable(annuity * sum(weights[y] for y in paid))
            self.quantities[f"exp{kind}"].append(({**key, "timestep": year}, [(1, new[year])], 0))
            for y in years:
                alive[y].append((1, new[year]))
            if follows and year in follows[0][0]:
                lp.add([(1, new[year]), (-follows[1], follows[0][0][year])], "=")
        fixed = self.pick(0, dear / 10)
        for year in self.years:
            if follows and (stock or self.pick(True, False)):
                existing = follows[1] * follows[0][2][year][1]
            else:
                existing = self.value(f"capa{kind}Resi", residual / 4, residual, timestep=year, **key)
            operated[year] = lp.variable(self.value(f"costOpr{kind}", 0, fixed, timestep=year, **key) * weights[year])
            installed[year] = (alive[year], existing)
            sense = "=" if self.decommissioning == "none" else "<="
            lp.add([(1, operated[year]), *((-1, variable) for _, variable in alive[year])], sense, existing)
            self.quantities[f"capa{kind}"].append(({**key, "timestep": year}, alive[year], existing))
            self.quantities[f"oprCapa{kind}"].append(({**key, "timestep": year}, [(1, operated[year])], 0))
        for before, year in pairwise(self.years) if self.decommissioning == "decomm" else ():
            terms = [(1, operated[year]), (-1, operated[before]), *([(-1, ready[year])] if year in ready else [])]
            lp.add(terms, "<=", max(0, installed[year][1] - installed[before][1]))
        return new, operated, installed

    def hours(self, step):
        return 8760 / 2 ** (len(step) - 1)

    def within(self, capacities, uses, level, region_level, energy=True):
        """At these levels, the (step, region, terms) of `uses` fit into the operated capacity."""
        for step, region in product(self.steps(level), REGIONS[region_level]):
            terms = [term for s, r, some in uses if under(s, step) and under(r, region) for term in some]
            hours = self.hours(step) if energy else 1
            there = [(-hours, operated[step[:1]]) for r, (_, operated, _) in capacities.items() if under(r, region)]
            self.lp.add(terms + there, "<=")

    def flow(self, quantity, sign, key, internal=False):
        cost = 0
        if not internal or quantity.startswith("st"):
            cost = self.value(f"costVar{quantity[0].upper()}{quantity[1:]}", 0, 3, **key) / 1000
        if quantity == "use" and not internal:
            cost += self.emission(key) * self.give("emissionPrc", 20)
        variable = self.lp.variable(cost * self.weight(key["region"], key["timestep"]))
        if not internal:
            self.balance.append((key, sign, variable))
        if not internal or quantity.startswith("st"):
            self.quantities[quantity].append((key, [(1, variable)], 0))
        if quantity == "use" and not internal:
            self.emits(key, 1, variable)
        return variable

    def emission(self, key):
        if key.get("mode") == ("m2",) and key["carrier"][0] in ("gas", "coal"):
            own = {"carrier": key["carrier"][:1], "technology": key["technology"], "mode": key["mode"]}
            return self.give("emissionFac", 30, **own) / 1e6
        return {
            "gas": self.give("emissionFac", 200, carrier=GAS),
            "coal": self.give("emissionFac", 400, carrier=COAL),
        }.get(key["carrier"][0], 0) / 1e6

    def emits(self, key, share, variable):
        if self.emission(key) * share:
            self.quantities["emission"].append((key, [(self.emission(key) * share, variable)], 0))

    def convert(self, name, uses, makes, stores=None):
        carriers = [*uses, *makes, *([stores] if stores else [])]
        invest = self.pick(max(self.carriers[c][2] for c in carriers), 2)
        wish, kind = self.pick("yes", "no"), self.pick("mature", "mature", "stock")
        apart = wish == "yes" and invest > max(self.carriers[c][1] for c in carriers)
        modes = self.pick([()], [("m1",), ("m2",)])
        cells = [[m for mode in modes for m in mode], *([c[-1] for c in side] for side in (uses, makes))]
        cells += [[stores[-1]] if stores else []] * 2
        self.technologies.append([name, *("; ".join(cell) for cell in cells), kind, wish, invest])

        def levels(carrier):
            return self.carriers[carrier][0], invest if apart else self.carriers[carrier][1]

        def capacities(what, carrier=(), follows=None, **more):
            keys = {r: {"technology": (name,), "region": r, "carrier": carrier} for r in REGIONS[invest]}
            return {
                r: self.capacity(
                    what, key, [r], stock=kind == "stock", follows=follows and (follows[0][r], follows[1]), **more
                )
                for r, key in keys.items()
            }

        flows = {"use": [], "gen": []}
        for side, some in (("use", uses), ("gen", makes)):
            for c, mode in product(some, modes):
                for step, region in product(self.steps(levels(c)[0]), REGIONS[levels(c)[1]]):
                    key = {"timestep": step, "region": region, "carrier": c, "technology": (name,), "mode": mode}
                    flows[side].append((key, self.flow(side, 1 if side == "gen" else -1, key), False))
                    if c == stores:
                        flows[side].append((key, self.flow(side, 0, key, internal=True), True))
        if stores:
            self.store(name, stores, levels, capacities, flows, modes)
        if makes:
            self.conversion(name, flows, levels, capacities("Conv", residual=4), modes)

    def conversion(self, name, flows, levels, capacities, modes):
        sides = {side: {key["carrier"] for key, _, _ in some} for side, some in flows.items()}
        every = [levels(c) for some in sides.values() for c in some]
        reference, finest = (tuple(map(choose, zip(*every, strict=True))) for choose in (min, max))
        by_mode, by_region, one_efficiency = (
            self.pick(False, False, True),
            self.pick(True, False),
            self.pick(True, False),
        )

        def efficiency(key):
            at = {"timestep": key["timestep"][: reference[0]], "region": key["region"][: reference[1]]}
            mode = () if one_efficiency else key["mode"]
            return self.value("effConv", 0.5, 1.5, technology=(name,), mode=mode, **at)

        def availability(key):
            cells = product(self.steps(finest[0], key["timestep"]), REGIONS[finest[1]])
            mode = key["mode"] if by_mode and key["mode"] == ("m1",) else ()  # m2 has the value without a mode
            values = [
                self.value("avaConv", 0.2, 1, timestep=s, region=r if by_region else (), technology=(name,), mode=mode)
                for s, r in cells
                if under(r, key["region"])
            ]
            return sum(values) / len(values)

        def cell(side, step, region, mode):
            some = flows[side]
            return [
                f
                for f in some
                if under(f[0]["timestep"], step) and under(f[0]["region"], region) and f[0]["mode"] == mode
            ]

        for where in product(self.steps(reference[0]), REGIONS[reference[1]], modes) if flows["use"] else ():
            terms = [(efficiency(key), variable) for key, variable, _ in cell("use", *where)]
            self.lp.add(terms + [(-1, variable) for _, variable, _ in cell("gen", *where)], "=")
        for side, carriers in sides.items():
            own = [levels(c) for c in carriers]
            for time, region in {*own, *([tuple(map(min, zip(*own, strict=True)))] if own else [])}:
                if side == "gen" or (time, region) != reference:
                    uses = [
                        (
                            key["timestep"],
                            key["region"],
                            [(1 / availability(key) / (efficiency(key) if side == "gen" else 1), v)],
                        )
                        for key, v, _ in flows[side]
                        if len(key["timestep"]) >= time and len(key["region"]) >= region
                    ]
                    self.within(capacities, uses, time, region)
            if len(carriers) > 1:
                (time, level), carrier = map(min, zip(*own, strict=True)), min(carriers)
                for limit in self.pick(["Fix"], ["Low", "Up"], ["Up"], []):
                    for step, region, mode in product(self.steps(time), REGIONS[level], modes):
                        key = {
                            "timestep": step,
                            "region": region,
                            "carrier": carrier,
                            "technology": (name,),
                            "mode": mode,
                        }
                        share = self.value(
                            f"ratioEner{side.title()}{limit}", *((0.5, 0.7) if limit == "Up" else (0.3, 0.5)), **key
                        )
                        terms = [
                            ((k["carrier"] == carrier) - share, v)
                            for k, v, inner in cell(side, step, region, mode)
                            if not inner
                        ]
                        self.lp.add(terms, SENSES[limit])

    def store(self, name, carrier, levels, capacities, flows, modes):
        tied = self.pick(False, True)
        built = {"StIn": capacities("StIn", carrier, residual=2, dear=20)}
        for kind, ratio, value, dear in (("StOut", "stOutToStIn", 0.8, 20), ("StSize", "sizeToStIn", 900, 0.03)):
            follows = tied and (built["StIn"], self.give(ratio, value, technology=(name,)))
            built[kind] = capacities(kind, carrier, follows, residual=2 * value, dear=dear)
        uses, leak = defaultdict(list), self.give("stDis", self.pick(0, 0.00005), technology=(name,))
        has_inflow = not leak and self.pick(True, False)
        for leaf in {GAS: [FOSSIL, GREEN], HEAT: [HEAT, DISTRICT]}.get(carrier, [carrier]):
            for year, region, mode in product(self.years, REGIONS[levels(leaf)[1]], modes):
                steps = self.steps(levels(leaf)[0], year)
                level = {step: self.lp.variable() for step in steps}
                for before, step in pairwise([steps[-1], *steps]):
                    key = {"timestep": step, "region": region, "carrier": leaf, "technology": (name,), "mode": mode}
                    kept = (1 - leak) ** self.hours(step)
                    terms = [(kept, level[before]), (-1, level[step])]
                    self.emits(key, 1 - kept, level[step])
                    uses["StSize"].append((step, region, [(1, level[step])]))
                    for kind, side, sign in (("StIn", "gen", -1), ("StOut", "use", 1)):
                        quantity = "s" + kind[1:]
                        variables = [self.flow(quantity, sign, key)]
                        if inner := [v for k, v, is_inner in flows[side] if is_inner and k == key]:
                            variables.append(self.flow(quantity, 0, key, internal=True))
                            self.lp.add([(-1, variables[-1]), *((1, v) for v in inner)], "=")
                        efficiency, usable = (
                            self.value(f"eff{kind}", 0.8, 1, **key),
                            self.value(f"ava{kind}", 0.5, 1, **key),
                        )
                        for variable in variables:
                            terms.append((efficiency if sign < 0 else -1 / efficiency, variable))
                            uses[kind].append(
                                (step, region, [(1 / usable / (efficiency if sign > 0 else 1), variable)])
                            )
                            self.emits(key, 1 - efficiency, variable)
                    inflow = self.value("stInflow", -0.005, 0.03, **key) * self.hours(step) if has_inflow else 0
                    self.lp.add(terms, "=", -inflow)
        for kind, some in uses.items():
            self.within(built[kind], some, *levels(carrier), energy=kind != "StSize")

    def exchange(self, carrier):
        time, level, _ = self.carriers[carrier]
        for ends in combinations(REGIONS[level], 2):
            key = {"carrier": carrier, "region": ends[0], "target": ends[1]}
            _, operated, _ = self.capacity("Exc", key, ends, residual=0.5, dear=100)
            uses = defaultdict(list)
            for leaf, way in product([FOSSIL, GREEN] if carrier == GAS else [carrier], [ends, ends[::-1]]):
                regions = [[r for r in REGIONS[self.carriers[leaf][1]] if under(r, end)] for end in way]
                for step, source, target in product(self.steps(time), *regions):
                    route = {"timestep": step, "carrier": leaf, "region": source, "target": target}
                    loss, cost = self.value("lossExcDir", 0, 0.1, **route), self.value("costVarExcDir", 0, 2, **route)
                    sent = self.lp.variable(cost / 1000 * (self.weight(source, step) + self.weight(target, step)) / 2)
                    uses[step].append((1, sent))
                    self.quantities["excDir"].append((route, [(1, sent)], 0))
                    for region, factor in ((source, -1), (target, 1 - loss)):
                        self.balance.append(({**route, "region": region}, factor, sent))
                        self.emits({"timestep": step, "carrier": leaf, "region": region}, loss / 2, sent)
            for step, terms in uses.items():
                usable = self.value("avaExc", 0.5, 1, timestep=step, **key)
                self.lp.add([*terms, (-usable * self.hours(step), operated[step[:1]])], "<=")

    def balances(self):
        cells = [
            {"timestep": step, "region": region, "carrier": carrier}
            for carrier, (time, level, _) in self.carriers.items()
            for step, region in product(self.steps(time), REGIONS[level])
        ]
        for key in cells:
            ways = [("lss", "costLss", 1, 100, 200)]
            ways += [("trdBuy", "trdBuyPrc", 1, 5, 30)] * (key["carrier"] in (COAL, FOSSIL))
            ways += [("trdSell", "trdSellPrc", -1, 10, 40)] * (key["carrier"] == POWER)
            ways += [("crt", "costCrt", -1, 0, 5)] * (key["carrier"] in self.exact)
            for quantity, name, sign, low, high in ways:
                price = self.value(name, low, high, **key) * (-1 if quantity == "trdSell" else 1)
                variable = self.lp.variable(price / 1000 * self.weight(key["region"], key["timestep"]))
                self.balance.append((key, sign, variable))
                self.quantities[quantity].append((key, [(1, variable)], 0))
                if quantity == "trdSell" or (quantity == "trdBuy" and key["region"][0] == "A"):
                    self.lp.add(
                        [(1, variable)], "<=", self.value(f"{quantity}Cap", 1, 6, **key) * self.hours(key["timestep"])
                    )
        demands = []
        for key in sorted(cells, key=lambda key: -len(key["carrier"])):
            most = 6 if key["carrier"] in (POWER, HEAT) else 1
            # A parent's demand includes that of its children, and so is never less.
            below = sum(amount for own, amount in demands if all(under(own[name], key[name]) for name in key))
            demand = max(self.value("dem", 0, most, **key) * self.hours(key["timestep"]), below)
            demands.append((key, demand))
            terms = [(sign, v) for own, sign, v in self.balance if all(under(own[name], key[name]) for name in key)]
            self.lp.add(terms, "=" if key["carrier"] in self.exact else ">=", demand)

    def limits(self):
        """Each on random ancestors of a variable, with a bound that is likely to bind."""
        for quantity in self.random.sample(sorted(self.quantities), 8):
            own, _, _ = self.pick(*self.quantities[quantity])
            key = {name: node[: self.pick(*range(len(node) + 1), len(node))] for name, node in own.items()}
            if quantity.endswith("Exc"):
                key |= {"region": own["region"], "target": own["target"]}
            if quantity == "emission":
                key["timestep"] = key["timestep"][:1]  # within a year, what leaks from storage is approximated
            found = [
                (terms, constant)
                for other, terms, constant in self.quantities[quantity]
                if all(under(other.get(name, ()), node) for name, node in key.items())
            ]
            existing, side = sum(constant for _, constant in found), self.pick("Up", "Up", "Low", "Fix")
            scale = 0.3 if "apa" in quantity or quantity.startswith("exp") else 100
            if quantity == "emission":
                side, scale = "Up", 0.1
            bound = self.give(quantity + side, round(existing + scale * self.random.uniform(0.1, 1), 4), **key)
            self.lp.add([term for terms, _ in found for term in terms], SENSES[side], bound - existing)

    def write(self, folder):
        def save(name, header, rows):
            with (folder / f"{name}.csv").open("w", newline="", encoding="utf-8") as file:
                csv.writer(file).writerows([header.split(","), *rows])

        def cells(node, width):
            return [*node, *[""] * (width - len(node))]

        save("set_timestep", "timestep_1,timestep_2,timestep_3", self.steps(3))
        save("set_region", "region_1,region_2", REGIONS[2])
        save(
            "set_carrier",
            "carrier_1,carrier_2,timestep_dispatch,region_dispatch,region_expansion,timestep_expansion,carrier_equality",
            [[*cells(c, 2), *levels, 1, "yes" if c in self.exact else "no"] for c, levels in self.carriers.items()],
        )
        roles = ",".join(f"carrier_{role}" for role in ("conversion_in", "conversion_out", "stored_in", "stored_out"))
        save(
            "set_technology",
            f"technology_1,mode,{roles},technology_type,region_disaggregate,region_expansion",
            self.technologies,
        )
        sets = {"vintage": "timestep", "target": "region"}
        header = ",".join(f"{sets.get(name, name)}_{at + 1}" for name, width in WIDTHS.items() for at in range(width))
        rows = [
            [
                *(cell for node, width in zip(nodes, WIDTHS.values(), strict=True) for cell in cells(node, width)),
                name,
                value,
            ]
            for (name, *nodes), value in self.given.items()
        ]
        save("par_all", f"{header},parameter,value", rows)


def compare(seed, tmp_path):
    model = RandomModel(seed)
    model.write(tmp_path)
    expected = model.lp.optimum()
    report = nemodb.import_scenario("anymod", tmp_path, tmp_path / "x.sqlite", decommissioning=model.decommissioning)
    assert [str(note) for note in report.notes if note.kind == "approximated"] == []
    try:
        run = nemodb.solve(tmp_path / "x.sqlite", solver="highs")
    except nemodb.ScenarioError as error:
        assert expected is None and "No plan can meet" in str(error)
        return
    if expected is None:
        assert run.status == "infeasible"
    else:
        assert run.objective == pytest.approx(expected, rel=1e-7)


@pytest.mark.parametrize("seed", range(8))
def test_random_model_has_anymods_optimum(seed, tmp_path):
    compare(seed, tmp_path)


@pytest.mark.slow
@pytest.mark.parametrize("seed", range(8, 100))
def test_many_random_models_have_anymods_optimum(seed, tmp_path):
    compare(seed, tmp_path)
