#import "layout.typ": *
#show: sheet.with(w.notice)

#letterhead(w.notice, w.notice_subject)
#facts
#conclusion
#block(breakable: false, width: 100%, above: 5mm, {
  align(right, qr)
  signatures
})
