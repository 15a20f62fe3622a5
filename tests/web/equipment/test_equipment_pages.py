from decimal import Decimal

from pmsapp.due.messages import DUE_NOW
from pmsapp.register import messages
from pmsapp.saving.cell_messages import DECIMAL_OR_THOUSANDS
from pmsapp.web.forms import CHANGED_BY
from tests.office import OVERHAUL, RATES, TODAY, at, one
from tests.web.reading import faults, saved, stored, table
from tests.wording import says

DASH, MINUS = "\N{EN DASH}", "\N{MINUS SIGN}"


def test_a_register_typed_into_the_forms_gives_due_work(office, site):
    user = site.user()
    saved(user.get("/ships/new").submit(ship="Aurora", imo="IMO 9074729", hourly_revenue="9,99"))
    saved(user.get("/models/new").submit(model="M"))
    saved(user.get("/ships/1/engines/new").submit(engine="Main", model="m", log_from_h=0))
    saved(user.get("/models/1/parts/new").submit(part="Valve", quantity=2, stop_hours="10,4"))
    job = {"job": "Overhaul", "part": "Valve", "interval_h": "12 000", "renews": "yes"}
    saved(user.get("/models/1/jobs/new").submit(**job))
    position = {"part": "Valve", "position": 3, "serial": "V-3"}
    saved(user.get("/engines/1/components/new").submit(**position))

    assert stored(office, "ship", "imo", "hourly_revenue") == [("9074729", Decimal("9.99"))]
    assert stored(office, "engine_model", "name") == [("M",)]
    assert stored(office, "engine", "stop_share", "step_h") == [(1, 250)]
    assert stored(office, "part_type", "stop_hours", "critical", "on_board") == [
        (10.4, False, True)
    ]
    due_h = {item["position"]: item["due_h"] for item in office.json("due", "--all")}
    assert due_h == {1: 12000, 2: 12000, 3: 12000}
    assert stored(office, "component", "serial") == [(None,), (None,), ("V-3",)]


def test_renamed_records_keep_their_history_and_their_links(office, site):
    office.start(
        parts=[{}, {"part": "Seat", "parent": "Valve"}],
        jobs=[OVERHAUL, OVERHAUL | {"job": "Strip", "part": "Seat", "includes": "Overhaul"}],
        hours=[at(0), at(1000)],
        work=at(500, job="Strip"),
    )
    user = site.user()
    saved(user.get("/ships/1/edit").submit(ship="Borealis"))
    saved(user.get("/models/1/edit").submit(model="N"))
    saved(user.get("/engines/1/edit").submit(engine="MAIN"))
    saved(user.get("/parts/1/edit").submit(part="Cock", critical="yes", on_board=None))
    saved(user.get("/jobs/1/edit").submit(job="Grind", interval_h=4000))
    saved(user.get("/components/1/edit").submit(serial="V-1", installed_at_h="10,4"))
    assert stored(office, "component", "serial", "installed_at_h")[0] == ("V-1", 10.4)
    assert stored(office, "engine_model", "name") == [("N",)]
    assert stored(office, "part_type", "name", "parent_id", "critical", "on_board") == [
        ("Cock", None, True, False),
        ("Seat", 1, False, True),
    ]
    assert office.due(ship="Borealis", engine="MAIN", part="Cock", job="Grind")["due_h"] == 4500
    # With no box ticked, a browser sends nothing at all for the list.
    saved(user.get("/jobs/2/edit").submit(includes=None))
    assert office.rows("job_include") == []


def test_what_is_retired_leaves_the_due_list_and_can_come_back(office, site):
    office.start(
        ships=[{}, {"ship": "Borealis"}],
        engines=[{}, {"engine": "Aux"}, {"ship": "Borealis"}],
        parts=[{"quantity": 2}, {"part": "Pump"}],
        jobs=[OVERHAUL, OVERHAUL | {"job": "Clean"}, OVERHAUL | {"job": "Strip", "part": "Pump"}],
    )
    user, before = site.user(), office.contents()
    records = "ships/2", "engines/2", "parts/2", "jobs/2", "components/2"
    for record in records:
        saved(user.get(f"/{record}/edit").submit(retired=TODAY))
    # Each of the five takes out something that the other four leave in.
    left = [(i["ship"], i["engine"], i["job"], i["position"]) for i in office.json("due", "--all")]
    assert left == [("Aurora", "Main", "Overhaul", 1)]
    for record in records:
        saved(user.get(f"/{record}/edit").submit(retired=""))
    trail = {"audit_entry": [], "change_log": []}
    assert office.contents() | trail == before | trail


def test_a_model_is_retired_only_after_its_engines(office, site):
    office.start()
    user = site.user()
    assert "Aurora, Main" in faults(user.get("/models/1/edit").submit(retired=TODAY))["retired"]
    saved(user.get("/engines/1/edit").submit(retired=TODAY))
    saved(user.get("/models/1/edit").submit(retired=TODAY))
    assert stored(office, "engine_model", "retired") == [(TODAY,)]
    saved(user.get("/models/1/edit").submit(retired=""))
    assert stored(office, "engine_model", "retired") == [(None,)]


def test_a_namesake_is_refused_not_overwritten(office, site):
    office.start(
        ships=[RATES, {"ship": "Borealis", "retired": "2020-01-01"}],
        jobs=OVERHAUL,
        components={"serial": "V-1"},
    )
    user = site.user()
    before = office.contents()
    for address, field, typed in [
        ("/ships/new", "ship", {"ship": " AURORA "}),
        ("/ships/1/edit", "ship", {"ship": "borealis"}),
        ("/ships/1/copy", "ship", {"ship": "Aurora"}),
        ("/models/new", "model", {"model": "m"}),
        ("/ships/1/engines/new", "engine", {"engine": "main", "model": "Other"}),
        ("/models/1/parts/new", "part", {"part": "valve", "quantity": 6}),
        ("/models/1/jobs/new", "job", {"job": "overhaul", "part": "Valve", "interval_h": 1}),
        ("/engines/1/components/new", "position", {"part": "Valve", "position": 1}),
    ]:
        text = messages.POSITION_TAKEN if field == "position" else messages.NAME_TAKEN
        text = messages.NAME_TAKEN_BY_RETIRED if typed.get("ship") == "borealis" else text
        assert says(faults(user.get(address).submit(**typed))[field], text), address
    assert office.contents() == before


def test_saving_a_form_untouched_changes_nothing(office, site):
    office.start(
        ships=RATES | {"imo": 9074729, "series": "A", "labour_rate": 35.266, "daily_cost": 1e9},
        engines={"log_from_h": 0, "stop_share": 0.125, "warranty_until": "2027-01-31"},
        parts=[
            {"part": "Head", "quantity": 2},
            {"part_cost": 264.266, "stop_hours": 10.4, "parent": "Head", "on_board": "no"},
        ],
        jobs=[
            OVERHAUL | {"includes": "Test|Clean", "instructions": 'Lift it.\r\n\n  Grind "A" & B.'},
            {"job": "Clean", "interval_months": 1},
            {"job": "Test", "interval_h": 500},
        ],
        components={"serial": "007", "installed_at_h": 10.4},
    )
    user = site.user()
    before = office.contents()
    component = one([row._asdict() for row in before["component"]], serial="007")["id"]
    for record in ("ships/1", "models/1", "engines/1", "parts/2", f"components/{component}"):
        saved(user.get(f"/{record}/edit").submit())
        assert office.contents() == before, record
    page = user.get("/jobs/1/edit")
    # A browser ends each line of a text area with CR LF.
    saved(page.submit(instructions=page.form().values["instructions"].replace("\n", "\r\n")))
    assert office.contents() == before


def test_a_refused_form_marks_each_fault_and_keeps_what_was_typed(office, site):
    office.start(jobs=[OVERHAUL, {"job": "Clean", "interval_months": 1}])
    user = site.user()
    before = office.contents()
    typed = {
        "job": "Renamed",
        "interval_h": "12,000",
        "labour_h": "two",
        "material_cost": "9,99",
        "instructions": "One\nTwo",
        "includes": "Clean",
        "class_item": "yes",
    }
    page = user.get("/jobs/1/edit").submit(**typed, renews=None)
    marked = faults(page)
    assert marked.keys() == {"interval_h", "labour_h"}
    assert says(marked["interval_h"], DECIMAL_OR_THOUSANDS, cell="12,000")
    assert office.contents() == before
    assert typed.items() <= page.form().values.to_dict().items()

    saved(page.submit(interval_h="12000", labour_h="2,5"))
    columns = "name", "interval_h", "labour_h", "material_cost", "renews", "class_item"
    corrected = "Renamed", 12000, 2.5, Decimal("9.99"), False, True
    assert stored(office, "job", *columns)[0] == corrected


def test_a_new_record_without_its_required_fields_is_refused(office, site):
    office.start()
    user = site.user()
    before = office.contents()
    for address, required in [
        ("/ships/new", {"ship"}),
        ("/models/new", {"model"}),
        ("/ships/1/engines/new", {"engine", "model"}),
        ("/models/1/parts/new", {"part"}),
        ("/models/1/jobs/new", {"job", "part"}),
        ("/engines/1/components/new", {"part", "position"}),
    ]:
        assert faults(user.get(address).submit()).keys() >= required, address
    assert office.contents() == before


def test_the_second_of_two_editors_gets_a_conflict_and_neither_change_is_lost(office, site):
    office.start(ships=RATES)
    first, second = (site.user(name=name).get("/ships/1/edit") for name in ("first", "second"))
    saved(first.submit(labour_rate=60, daily_cost=5000))
    page = second.submit(hourly_revenue=2000, daily_cost=5500)
    assert faults(page, 409).keys() == {"labour_rate", "daily_cost"}
    assert says(page.text, CHANGED_BY, user="first")
    money = "labour_rate", "hourly_revenue", "daily_cost"
    assert stored(office, "ship", *money) == [(60, 1000, 5000)]
    saved(page.submit())
    assert stored(office, "ship", *money) == [(60, 2000, 5500)]


def test_an_import_since_the_form_was_opened_is_a_conflict_too(office, site):
    office.start()
    page = site.user().get("/parts/1/edit")
    office.load(parts={"critical": "yes", "quantity": 4})
    page = page.submit(part_cost="9,99")
    assert faults(page, 409).keys() == {"critical", "quantity"}
    saved(page.submit())
    columns = "critical", "quantity", "part_cost"
    assert stored(office, "part_type", *columns) == [(True, 4, Decimal("9.99"))]


def test_an_edit_sent_twice_does_not_conflict_with_itself(office, site):
    office.load(ships={})
    page = site.user().get("/ships/1/edit")
    # The comma makes the typed text differ from the stored one, though the value is the same.
    saved(page.submit(labour_rate="9,99"))
    before = office.contents()
    assert page.submit(labour_rate="9,99").status == 200
    assert office.contents() == before


def test_a_sister_ship_gets_the_machinery_and_none_of_the_history(office, site):
    office.start(
        ships=RATES | {"imo": 9074729, "series": "A"},
        engines=[
            {"stop_share": 0.5, "warranty_until": "2030-01-01"},
            {"engine": "Old", "retired": "2020-01-01"},
        ],
        parts={"quantity": 2},
        components=[{"serial": "V-1"}, {"position": 3}],
        jobs=OVERHAUL,
        schedules={"interval_h": 5000},
        hours=[at(0), at(1000)],
        work=at(500),
    )
    saved(site.user().get("/ships/1/copy").submit(ship="Borealis", log_from_h=0))
    columns = "name", "imo", "series", "hourly_revenue"
    assert stored(office, "ship", *columns)[1] == ("Borealis", None, "A", 1000)
    columns = "ship_id", "name", "stop_share", "warranty_until"
    assert stored(office, "engine", *columns)[2:] == [(2, "Main", 0.5, None)]
    assert [row.serial for row in office.rows("component") if row.serial] == ["V-1"]
    due = {(i["ship"], i["position"]): i["due_h"] for i in office.json("due", "--all")}
    assert due == {
        (ship, position): due_h
        for ship, due_h in (("Aurora", 5500), ("Borealis", 6000))
        for position in (1, 2, 3)
    }


def test_search_leads_to_a_serial_numbers_own_history(office, site):
    office.start(
        ships=[{}, {"ship": "Borealis"}],
        parts={"quantity": 2},
        jobs=OVERHAUL,
        hours=[at(0), at(6000)],
        work=[
            at(1000, position=1, serial="SN-77", fitted_age_h=500),
            at(4000, position=2, serial="SN-77", fitted_age_h=2500),
        ],
        failures=at(3000, position=1, serial="SN-78", description="Burnt seat, 50% gone"),
    )
    user = site.user("viewer")

    def found(words):
        return user.get("/search").submit("find", q=words)

    assert found("BOREAL").link("Borealis") == "/ships/2"
    assert found("aurora main").link("Aurora, Main") == "/engines/1"
    assert len(table(found("burnt SEAT"), "failures")) == 1
    assert found("burnt%gone").has("nothing-found")

    page = found("sn-77").follow("SN-77")
    # The age going in and the age reached: the 1,000 h on the shelf add nothing.
    assert [row[4:] for row in table(page, "fittings")] == [
        ["2,500", "4,500", "still fitted"],
        ["500", "2,500", f"{at(3000)['date']} failed"],
    ]
    places = page.find("fittings").select("tbody a")
    assert [place.get("href") for place in places] == ["/components/2", "/components/1"]


def test_the_equipment_pages_lead_from_the_fleet_to_a_component(office, site):
    office.start(
        ships=[{}, {"ship": "Borealis"}],
        parts=[{"quantity": 2, "shape": 2, "scale_h": 9000}, {"part": "Seat", "parent": "Valve"}],
        jobs=[OVERHAUL | {"includes": "Clean"}, {"job": "Clean", "interval_h": 6500}],
        hours=[at(0), at(6100)],
        work=at(6000, position=1),
    )
    fleet = site.user("viewer").get("/fleet")
    assert [row[3:6] for row in table(fleet, "ships")] == [["1", "1", "1"], ["0", DASH, DASH]]
    assert table(fleet, "models") == [["M", "1", "2", "2"]]
    model = fleet.visitor.get("/models/1")
    assert [row[:3] for row in table(model, "part-types")] == [
        ["Valve", "", "2"],
        ["Seat", "Valve", "1"],
    ]
    assert model.find("includes").text.endswith("Clean")
    assert fleet.follow("Borealis").has("no-engines")
    machine = fleet.follow("Aurora").follow("Main")
    assert machine.find("total-hours").text == "6,100"
    assert [row[2:5] for row in table(machine, "components")] == [
        ["100", "Overhaul", "5,900"],
        ["6,100", "Overhaul overdue", f"{MINUS}100"],
        ["100", "", DASH],
    ]
    assert "36%" in machine.follow("Valve 1").find("chance").text
    assert says(machine.follow("Valve 2").find("no-chance").text, DUE_NOW)
