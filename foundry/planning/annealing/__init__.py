"""The compiled searches, by simulated annealing: of the load, and of the order.

"Temperature" here is never the metal's. It is how much worse a move may be and still be accepted,
and it falls during a run. A clash is an overlap on a resource or a supply, or a broken lag.
"""
