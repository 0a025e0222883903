// The notice of unfitness. See layout.typ for `words`.
#import "layout.typ": *
#import "layout.typ": w as words
#show: sheet.with(words.notice)

#letterhead(words.notice, words.notice_subject)
#facts
#conclusion
#block(breakable: false, width: 100%, above: 5mm, {
  align(right, qr)
  signatures
})
