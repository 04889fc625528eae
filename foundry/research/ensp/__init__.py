"""The discrete energy scheduling problem (EnSP) of Artigues, Lopez and Haït, and its solvers."""
