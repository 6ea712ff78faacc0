"""Talking with the person: questions, typed answers and interruptions."""
