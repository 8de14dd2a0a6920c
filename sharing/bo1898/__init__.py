"""ITU-R BO.1898: broadcasting-satellite receivers at 21.4-22 GHz."""
