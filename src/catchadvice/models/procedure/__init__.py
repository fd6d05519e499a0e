"""What a management procedure is, to the yearly review (`adopted`) and to the closed loop (`simulated`).

A method that sets catches by a procedure has a module of each name, which provides it.
"""
