number: "000000005"
