"""Logs of what happened in a clinic: timestamps, durations and statuses, dirt and all."""

from cliniccore.logs.log import Log
from cliniccore.logs.options import LogOptions
from cliniccore.logs.problems import Problem
from cliniccore.logs.reading import read_log, write_flagged
from cliniccore.logs.statuses import Status

__all__ = ["Log", "LogOptions", "Problem", "Status", "read_log", "write_flagged"]
