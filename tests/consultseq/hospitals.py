"""The paper's hospital."""

from clinicopt import published

HOSPITAL = published.general_hospital()
TABLE = published.table("consultseq_table5")
QUICK = {"training_sessions": 300, "sessions": 3000}
