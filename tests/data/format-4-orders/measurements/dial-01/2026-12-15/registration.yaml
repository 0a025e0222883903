number: "100000001"
