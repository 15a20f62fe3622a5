"""`pms report resource`."""

import click

from pmsapp.cli.context import Context, json_option, ship_option
from pmsapp.cli.reports.group import report


@report.command("resource")
@click.option("--hours", type=float, required=True, help="The repair period, in running hours.")
@click.option(
    "--by",
    type=click.Choice(["part", "model"]),
    default="part",
    show_default=True,
    help="Rank part types, or whole machines with their parts in series.",
)
@click.option("--design", type=float, help="The level that the design reaches, up to 1.")
@click.option("--manufacture", type=float, help="The level that manufacture reaches, up to 1.")
@ship_option
@json_option
@click.pass_obj
def resource(
    context: Context,
    hours: float,
    by: str,
    design: float | None,
    manufacture: float | None,
    ship: str | None,
    as_json: bool,
) -> None:
    """Rank equipment by potential resource.

    That is the share of the repair period that it runs, from new, before its first failure; 1 is
    ideal. With --design and --manufacture, the level of operation is shown too.
    """
    from pmsapp.cli.output import show
    from pmsapp.core.frames import records
    from pmsapp.fleet.snapshot import load_fleet
    from pmsapp.studies.resource import Resources, Terms

    terms = Terms(hours, design, manufacture)
    with context.open().read() as session:
        fleet = load_fleet(session, context.today)
    models = fleet.register.only(ship).in_service(fleet.today).engines["model_id"]
    resources = Resources(fleet)
    table = resources.of_parts(terms) if by == "part" else resources.of_models(terms)
    if ship is not None:
        table = table[table["model_id"].isin(models)]
    columns = {
        "model": "Model",
        **({"part": "Part"} if by == "part" else {}),
        "resource": "Resource",
        "quadratic_resource": "By the quadratic",
        "with_renewals": "With renewals",
        **({"operation_level": "Operation level"} if design else {}),
        "failures": "Failures",
        "note": "Note",
    }
    results = records(table.drop(columns=["model_id", "part_id"], errors="ignore"))
    show(results, columns, as_json=as_json, empty="No part is in service.")
