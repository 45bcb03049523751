"""The paper's five classes of graph."""
