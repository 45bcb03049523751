"""Mixed-integer programs on HiGHS: the paper's formulation, and subtour cuts for one vehicle."""
