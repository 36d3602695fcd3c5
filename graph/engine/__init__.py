"""From a Plan to one generated step loop, run as Python or compiled."""
