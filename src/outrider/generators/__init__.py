"""Random graphs of the paper's five classes, and the made-up region of the demo."""
