"""Looking after a database: checks, backups and the demo."""
