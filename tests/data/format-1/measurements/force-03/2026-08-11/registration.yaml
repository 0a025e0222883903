number: "000000021"
