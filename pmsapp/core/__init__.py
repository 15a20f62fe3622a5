"""What every package needs: the database, fields, batches, frames and errors."""
