"""Mixed-integer programs for HiGHS: the paper's formulation, and subtour cuts for one vehicle."""
