"""AnyMOD tells a technology's modes apart only where a parameter is given for each of them."""

from nemodb.formats.anymod.plan import Plan
from nemodb.formats.anymod.system import Technology


def depends_on_mode(plan: Plan, technology: Technology, name: str) -> bool:
    named = {key.mode for key in plan.parameters[name].of(technology.node).given} & set(technology.modes)
    if 0 < len(named) < len(technology.modes):
        subject = f"{name} of {plan.system.technology_tree.name(technology.node)}"
        plan.draft.not_used(subject, "is given for only some of its modes, so AnyMOD ignores those rows.")
    return 0 < len(named) == len(technology.modes)
