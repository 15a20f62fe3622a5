"""The one way into the database for rows from forms, files and the API."""
