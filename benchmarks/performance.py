"""`make bench`: every figure and plot of docs/performance.md."""

from benchmarks import paper_claims, speed, tightness

if __name__ == "__main__":
    tightness.main()
    speed.main([])
    paper_claims.main()
