number: "000000003"
