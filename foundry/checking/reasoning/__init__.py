"""The parts of the question "can this day fit?": a day as tasks, their overloads, the remedies."""
