"""Messages, and how they become sentences in the reader's language."""
