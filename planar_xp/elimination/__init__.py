"""Eliminating a graph's vertices a front at a time, and answering queries from the result.

`backend/fronts.py` explains the idea and its words; read that first. The steps are:

    orders.py       chooses the order of the vertices
    etree.py        finds how many neighbours each will have at its turn
    supernodes.py   merges vertices into the pivots of fronts
    forest.py       lists each front's boundary and edges
    plan.py         keeps all of that, which does not depend on the lengths
    edge_values.py  turns lengths by arc into entries of the matrix
    factor.py       has a backend's kernel eliminate the fronts
    routes.py       picks the fronts that a query needs
    sweeps.py       answers the query, by going up those fronts and down again
"""
