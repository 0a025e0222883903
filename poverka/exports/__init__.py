"""Files for other systems: the state register, Digital Calibration Certificates and tables."""
