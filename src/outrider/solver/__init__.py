"""Min-max routing: three methods and their lower bounds behind `dispatch.solve`."""
