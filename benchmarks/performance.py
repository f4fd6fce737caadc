"""`make bench`: the figures and plots of docs/performance.md."""

from benchmarks import paper_claims, speed, tightness

if __name__ == "__main__":
    tightness.main()
    speed.main([])
    paper_claims.main()
