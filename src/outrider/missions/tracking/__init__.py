"""Where each vehicle is presumed to be as time passes, and when it must give up its leg."""
