"""From a request, through its plan, to certified digits."""
