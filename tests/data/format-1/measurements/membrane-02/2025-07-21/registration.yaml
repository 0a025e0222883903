number: "000000035"
