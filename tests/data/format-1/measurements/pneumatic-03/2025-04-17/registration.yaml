number: "000000042"
