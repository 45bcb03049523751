"""The syntax of each file format. What the contents mean is for `inputs` to say."""
