QUICK = {}
CONFIGURATIONS = [{"fss_pfd_dbw_m2": None}]
