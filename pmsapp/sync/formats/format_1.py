"""Format 1, as release 62f6e24 reads and writes it. Never change it.

Even the order counts: it goes into the digest of the office's state, and into the UUIDs that both
sides make for two versions of one entry.
"""

from pmsapp.sync.formats.declaring import NO_FORMAT, NewKind, NewSettings, NewTable

FORMAT_1 = NO_FORMAT.followed_by(
    NewTable(
        "ship",
        "id:int name:str name_key:str imo:str? series:str? hourly_revenue:decimal? "
        "daily_cost:decimal? labour_rate:decimal? mean_passage_h:float? retired:date?",
    ),
    NewTable("engine_model", "id:int name:str name_key:str retired:date?"),
    NewTable(
        "engine",
        "id:int name:str name_key:str ship_id:int model_id:int kind:str? stop_share:float "
        "log_from_h:float? step_h:float warranty_until:date? retired:date?",
    ),
    NewTable(
        "part_type",
        "id:int name:str name_key:str model_id:int parent_id:int? code:str? quantity:int "
        "part_cost:decimal? repair_cost:decimal? failure_extra_cost:decimal stop_hours:float? "
        "on_failure:str critical:bool on_board:bool shore_hours:float? shape:float? "
        "scale_h:float? mean_life_h:float? wear_limit:float? wear_unit:str? retired:date?",
    ),
    NewTable(
        "job",
        "id:int name:str name_key:str model_id:int part_id:int interval_h:float? "
        "interval_months:int? max_interval_h:float? labour_h:float? material_cost:decimal? "
        "renews:bool level:int ladder:str? fixed_date:bool class_item:bool measures:bool "
        "coverage:float? detection:float? instructions:str? retired:date?",
    ),
    NewTable("fleet_setting", "name:str value:str"),
    NewTable(
        "component",
        "id:int engine_id:int part_id:int position:int serial:str? installed_at_h:float? "
        "retired:date?",
    ),
    NewTable("job_include", "job_id:int included_id:int"),
    NewTable("schedule", "engine_id:int job_id:int in_force_h:float? reference:str?"),
    NewTable(
        "schedule_change",
        "engine_id:int job_id:int before_h:float? after_h:float? reference:str? cause:str "
        "reason:str? author:str recorded_at:datetime",
    ),
    NewSettings(
        "currency criterion due_percent due_days stale_days recent_use_days weibull_min_failures "
        "postpone_percent postpone_days cold_start_h warm_start_h reversal_h spares_percent"
    ),
    NewKind(
        "reading",
        "engine_id:int date:date hours:float:0..1e7 replaced_meter_h:float?:0..1e7 "
        "cold_starts:int?:0..1e6 warm_starts:int?:0..1e6 reversals:int?:0..1e6",
    ),
    NewKind(
        "failure",
        "engine_id:int part_id:int position:int?:1..1000 date:date hours:float?:0..1e7 "
        "action:str? at_sea:bool stop_hours:float?:0..1e9 mode:str? cause:str? description:str? "
        "serial:str? fitted_age_h:float:0..1e7",
    ),
    NewKind(
        "work",
        "engine_id:int job_id:int position:int?:1..1000 date:date hours:float?:0..1e7 "
        "found_failed:bool labour_h:float?:0..1e9 note:str? serial:str? fitted_age_h:float:0..1e7",
    ),
    NewKind(
        "measurement",
        "engine_id:int part_id:int position:int:1..1000 date:date value:float:0..1e9 "
        "hours:float?:0..1e7",
    ),
    NewKind("stock_count", "ship_id:int part_id:int date:date on_hand:int:0..1e6"),
    NewKind(
        "postponement",
        "engine_id:int job_id:int position:int:1..1000 date:date reason:str "
        "until_h:float?:0..1e7 until_date:date?",
    ),
    NewTable(
        "failure_review", "failure_uuid:uuid closed:bool note:str? author:str recorded_at:datetime"
    ),
    NewTable(
        "ruling",
        "uuid:uuid ship_id:int disagreement:uuid subject:str verdict:str note:str? author:str "
        "recorded_at:datetime",
    ),
    NewTable("photo", "uuid:uuid failure_uuid:uuid author:str recorded_at:datetime jpeg:bytes"),
)
