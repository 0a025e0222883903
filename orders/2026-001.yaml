customer: primer
received: 2026-12-14
due: 2026-12-28
instruments: [dial-21, dial-22]
