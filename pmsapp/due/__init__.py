"""The due list: today, on past days and ahead."""
