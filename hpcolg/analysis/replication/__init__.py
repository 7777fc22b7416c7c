"""The papers' results, computed from the shipped configs."""

# Each module has `replicate(team) -> Replication`, which all ranks call.
PAPERS = {
    "vogel-2013": "hpcolg.analysis.replication.vogel",
    "ludwig-2010": "hpcolg.analysis.replication.ludwig",
    "sanchez-romero-2015": "hpcolg.analysis.replication.sanchez_romero",
    "heijdra-romp-2006": "hpcolg.early_retirement.replication",
}
