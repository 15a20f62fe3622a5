"""What is stored but never sent. A test holds that all else is in a format."""

LOCAL_TABLES = frozenset(
    {
        # Each side has its own users.
        *("account", "api_token", "calendar_feed", "login", "login_attempt", "secret"),
        # Advice and the analyses behind it pool the whole fleet, and stay ashore.
        *("analysis_run", "analysis_task", "decision", "fit", "recommendation"),
        # What happened in this database.
        *("audit_entry", "change_log", "contact", "sync_link", "sync_package"),
    }
)
LOCAL_COLUMNS = frozenset(
    {
        *("schedule.recommended_h", "schedule.run_id", "schedule_change.run_id"),
        # The order of arrival here, like the `seq` of every entry.
        *("failure_review.id", "photo.id", "ruling.id", "schedule_change.id"),
    }
)
LOCAL_SETTINGS = frozenset({"estimate"})
