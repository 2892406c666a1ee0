"""A clinic that is small enough to enumerate."""

from apptrules import Clinic

SERVICE = {"distribution": "gamma", "mean": 20, "cv": 0.6}
CLINIC = Clinic(patients=4, session_minutes=80, service=SERVICE, no_show=0.2)
