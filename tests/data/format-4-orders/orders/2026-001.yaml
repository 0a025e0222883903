customer: sample
received: 2026-12-14
due: 2026-12-21
instruments: [dial-01]
note: Пример
returned: 2026-12-24
