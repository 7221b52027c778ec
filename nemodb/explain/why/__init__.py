"""Says in words why so much of a technology was built, or none.

Start at `answer.py`. `solved.py` holds the results that it reads, `limits.py` finds the rows that hold a technology
back or force it in, and `caveats.py` says what the break-even cost leaves out.
"""
