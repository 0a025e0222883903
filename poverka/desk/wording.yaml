# The desk's own wording of the messages that name a command, a file or git.
#
# Each key is the opening words of a message in the code, or all of a short one. The wording may use any of that
# message's {names}. tests/desk/test_wording.py finds a key that fits no message, and a message that needs a wording.

# The sites.

"the lab has no address for QR codes":
  en: "the lab has no address for QR codes, so those on these papers open nothing. The administrator enters one in the lab's details"
  ru: "у лаборатории нет адреса для QR-кодов, поэтому коды на этих документах ничего не откроют. Адрес вносит администратор в сведениях о лаборатории"

# Review.

"its annulment waits for review already":
  en: "its annulment waits for review already. It can be withdrawn"
  ru: "аннулирование уже ожидает проверки. Его можно отозвать"
"others kept changing the main line":
  en: "others were approving work at the same time, and nothing was changed. Try again"
  ru: "одновременно утверждались другие работы, поэтому ничего не изменено. Повторите"
"this lab has no reviewers, so work is issued":
  en: "this lab has no reviewers yet. Name the first one"
  ru: "в лаборатории ещё нет утверждающих. Назначьте первого"
"this key ({key}) is no present":
  en: "you are not among the lab's reviewers with this key. Ask one of them to admit you"
  ru: "с этим ключом вы не входите в число утверждающих. Попросите одного из них допустить вас"
"its request also holds {sessions}":
  en: "it was sent together with {sessions}, and they are approved only together"
  ru: "работа отправлена вместе с {sessions}; они утверждаются только вместе"
"the main line has changed this too":
  en: "this was changed again after it was sent. Return it to its verifier"
  ru: "после отправки это было изменено ещё раз. Верните работу поверителю"
"this is not one of the lab's files, so poverka":
  en: "this is not one of the lab's records. It is accepted on the lab's server, and not here"
  ru: "это не относится к записям лаборатории. Такое изменение принимают на сервере лаборатории, а не здесь"
"it is already approved and issued":
  en: "it is already approved and issued. It can only be corrected or annulled"
  ru: "работа уже утверждена и выдана. Её можно только исправить или аннулировать"
"the main line has it already":
  en: "it is accepted already, and nothing of it waits for review"
  ru: "это уже принято и проверки не ожидает"
"nothing here waits for review":
  en: "this no longer waits for review"
  ru: "это больше не ожидает проверки"
"several requests hold this":
  en: "it was sent more than once. Open one of the requests from the queue"
  ru: "работа отправлена несколько раз. Откройте один из запросов в очереди"
"its reviewer is its verifier, which needs":
  en: "nobody approves their own work. Have another reviewer approve it"
  ru: "собственную работу не утверждают. Её должен утвердить другой утверждающий"
"you sent this yourself":
  en: "you sent this yourself, and nobody approves their own work. Have another reviewer approve it"
  ru: "вы сами это отправили, а свою работу утверждать нельзя. Пусть утвердит другой утверждающий"
"it has changed since you looked at it":
  en: "it has changed since you looked at it. Look at it again"
  ru: "после вашего просмотра работа изменилась. Посмотрите её ещё раз"
"{id}: {then} → {now}":
  en: "{then} → {now}"
  ru: "{then} → {now}"
"these readings are identical to those in":
  en: "these readings are identical to others ({file}). Check that they were not copied"
  ru: "эти показания полностью совпадают с другими ({file}). Проверьте, не скопированы ли они"
"the approval does not match its signature":
  en: "the approval does not match its signature, so one of them was changed"
  ru: "утверждение не совпадает со своей подписью: одно из двух изменено"
"Restore both files from git, and change the list":
  en: "Put the list back as it was, and change it only on the reviewers' screen"
  ru: "Верните список в прежнее состояние и изменяйте его только на странице утверждающих"
"line {line} is not an id and a public key":
  en: "line {line} is damaged"
  ru: "строка {line} повреждена"
"Nobody has the key of the sample lab's reviewer":
  en: "Nobody has the key of the sample lab's reviewer. To try approving, begin the list of reviewers anew."
  ru: "Ключа утверждающего из лаборатории-образца ни у кого нет. Чтобы попробовать утверждение, начните список утверждающих заново."

# What comes next for a session.

"Send it with `poverka submit`, or seal it":
  en: "Send it when it is ready."
  ru: "Отправьте работу, когда она будет готова."
"It is issued once its request is merged":
  en: "It is issued once it is accepted on the lab's server. Until then it can be withdrawn."
  ru: "Документ будет выдан, когда работу примут на сервере лаборатории. До этого её можно отозвать."
"Its annulment takes effect once its request":
  en: "Its annulment takes effect once it is accepted on the lab's server, and the session stands until then."
  ru: "Аннулирование вступит в силу, когда его примут на сервере лаборатории; до этого поверка действует."
"Send it for a reviewer's approval with":
  en: "Send it for review."
  ru: "Отправьте работу на проверку."
"It is merged, and so cannot be changed":
  en: "It is accepted, and so cannot be changed. Correct it, or annul it."
  ru: "Работа принята и не изменяется. Оформите исправление или аннулируйте её."
"Mend it and send it again with":
  en: "Mend it and send it again, or withdraw it."
  ru: "Доработайте и отправьте снова либо отзовите."
"{name} has approved it. It is issued once":
  en: "{name} has approved it. It is issued once it is accepted on the lab's server."
  ru: "Работу утвердил(а) {name}. Документ будет выдан, когда её примут на сервере лаборатории."
"It is issued once a reviewer approves it":
  en: "It is issued once a reviewer approves it."
  ru: "Документ будет выдан после утверждения."
"Its annulment takes effect once a reviewer":
  en: "Its annulment takes effect once a reviewer approves it, and the session stands until then."
  ru: "Аннулирование вступит в силу после утверждения; до этого поверка действует."
"The original stands until a reviewer approves":
  en: "The original stands until a reviewer approves this. Send it for review."
  ru: "Исходная поверка действует, пока не утверждено исправление. Отправьте его на проверку."
"If the readings are right, write `conclusion: unfit` to":
  en: "If the readings are right, choose the conclusion “unfit” to issue a notice."
  ru: "Если показания верны, выберите заключение «непригодно», чтобы оформить извещение."
"If the readings are right, write `conclusion: unfit`: the":
  en: "If the readings are right, choose the conclusion “unfit”: the certificate will say that it does not conform."
  ru: "Если показания верны, выберите заключение «непригодно»: в сертификате будет указано несоответствие."
"No check fails. Write":
  en: "No check fails. Change the conclusion, or record the defect as a failed operation."
  ru: "Все проверки пройдены. Измените заключение или запишите дефект как невыполненную операцию."
"Restore the sealed files":
  en: "Put it back as it was sealed. What is issued is changed only by a correction."
  ru: "Верните всё в то состояние, в котором поверка оформлена. Выданное изменяют только исправлением."
"It has changed since it was sealed, and is not":
  en: "It has changed since it was sealed, and is not issued. Send it again."
  ru: "После оформления поверка изменилась; она не выдана. Отправьте её снова."

# Sending, and others' work.

"it no longer merges with the main line":
  en: "somebody has changed this meanwhile: send it again, or withdraw it"
  ru: "это тем временем изменил кто-то другой: отправьте снова или отзовите"
"not on the server yet: run":
  en: "not on the server yet: send it again"
  ru: "ещё не на сервере: отправьте снова"
"its request was closed without a merge":
  en: "it was turned down on the server: mend it and send it again, or withdraw it"
  ru: "отклонено на сервере: доработайте и отправьте снова либо отзовите"
"returned after it was merged":
  en: "returned after it was accepted: correct it, or annul it"
  ru: "возвращено после принятия: оформите исправление или аннулируйте"
"committed, and so issued":
  en: "issued at once, since this lab has no server and no reviewers"
  ru: "выдано сразу: у лаборатории нет ни сервера, ни утверждающих"
"not pushed":
  en: "not sent to the server"
  ru: "не отправлено на сервер"
"merged":
  en: "accepted"
  ru: "принято"
"it rests on {sessions}, which is not merged":
  en: "it rests on {sessions}, which is not issued yet. Send it again after that"
  ru: "работа опирается на поверку {sessions}, которая ещё не выдана. Отправьте снова после её выдачи"
"another verification of this day was merged":
  en: "another verification of this day was accepted meanwhile, so yours is now {path}. Send it again"
  ru: "тем временем принята другая поверка того же дня, поэтому ваша теперь — {path}. Отправьте её снова"
"another request has meanwhile issued a session":
  en: "another verification of this instrument on this day was issued meanwhile. Bring in others' work, and send yours again"
  ru: "тем временем выдана другая поверка этого средства измерений за тот же день. Получите принятые изменения и отправьте свою снова"
"{file}, which was merged meanwhile":
  en: "work that was accepted meanwhile has the same number, or corrects the same verification. Bring it in, and look again"
  ru: "у принятой тем временем работы тот же номер, либо она исправляет ту же поверку. Получите принятые изменения и проверьте снова"
"it was merged meanwhile and no longer changes":
  en: "it was issued meanwhile. Your changes are kept: make them its correction, or drop them, on the page Today"
  ru: "поверка тем временем выдана. Ваши изменения сохранены: на странице «Сегодня» оформите их как исправление или откажитесь от них"
"somebody else has given this id to another instrument":
  en: "somebody else has made a card like this for another instrument ({differences}). Choose what to do on the page Today"
  ru: "кто-то другой завёл такую же карточку для другого средства измерений ({differences}). Выберите, как поступить, на странице «Сегодня»"
"somebody else's version has taken its place":
  en: "somebody else has changed it too. Choose between the two versions on the page Today"
  ru: "это изменил и кто-то другой. Выберите один из двух вариантов на странице «Сегодня»"
"a number or an annulment that was merged stays":
  en: "a number or an annulment that was accepted stays. Take theirs; a wrong number is then replaced on the session's page"
  ru: "принятые номер или аннулирование остаются в силе. Возьмите чужой вариант; неверный номер затем можно заменить на странице поверки"
"this session is merged by now, so your version":
  en: "this verification is issued by now, so your version will be its correction. Say why"
  ru: "эта поверка уже выдана, поэтому ваш вариант станет её исправлением. Укажите причину"
"`--as` is only for an instrument's card":
  en: "both versions can be kept only of an instrument's card. Choose one"
  ru: "оставить оба варианта можно только для карточки. Выберите один"
"this is not issued, so it needs no correction":
  en: "this is not issued, so it needs no correction. Mend it, and send it again"
  ru: "поверка не выдана, и исправление не нужно. Доработайте её и отправьте снова"
"it is issued, and never changes":
  en: "it is issued, and never changes. Correct it"
  ru: "поверка выдана и не изменяется. Оформите исправление"
"it is merged, and its seal never changes":
  en: "it is accepted, and never changes. Correct it, or annul it"
  ru: "работа принята и не изменяется. Оформите исправление или аннулируйте её"
"it is issued or merged, and cannot be taken back":
  en: "it is issued or accepted, and cannot be withdrawn. Correct it, or annul it"
  ru: "работа выдана или принята, отозвать её нельзя. Оформите исправление или аннулируйте её"
"Sealing was interrupted. The seals that git":
  en: "Sending was interrupted. These are drafts again: {places}."
  ru: "Отправка была прервана. Снова стали черновиками: {places}."
"`{command}` (process {process}, since {time})":
  en: "another poverka on the desk's computer, since {time},"
  ru: "другая программа poverka на компьютере рабочего места (с {time})"

# The server, and the lab's history.

"the server cannot be reached, and nothing was changed":
  en: "the lab's server cannot be reached, and nothing was changed. Check the network and your access, and try again. Details: {reason}"
  ru: "сервер лаборатории недоступен; ничего не изменено. Проверьте сеть и права доступа и повторите. Подробности: {reason}"
"the server did not take it. It is kept here":
  en: "the server did not take it. It is kept here: send it again later. Details: {reason}"
  ru: "сервер не принял работу. Она сохранена здесь: отправьте её позже. Подробности: {reason}"
"the server did not take it. Mend the cause":
  en: "the server did not take it, and nothing was changed. Try again later. Details: {reason}"
  ru: "сервер не принял это; ничего не изменено. Повторите позже. Подробности: {reason}"
"The server did not take it into the main line":
  en: "It must still be accepted on the lab's server. Details: {reason}"
  ru: "Это ещё нужно принять на сервере лаборатории. Подробности: {reason}"
"the server's repository has no commit in common":
  en: "this address is another lab's. Give this lab's own, or that of an empty place on the server"
  ru: "по этому адресу находится другая лаборатория. Укажите адрес своей или пустого места на сервере"
"this is not a repository's address":
  en: "this is not the address of a lab on a server. Copy it from the lab's page there"
  ru: "это не адрес лаборатории на сервере. Скопируйте его со страницы лаборатории"
"this server has no lab on its main branch":
  en: "there is no lab at this address. Check it, or first send the lab there from the computer that has it"
  ru: "по этому адресу нет лаборатории. Проверьте адрес или сначала отправьте туда лабораторию с компьютера, на котором она есть"
"the server has no branch main or master":
  en: "what lies at the server's address is not set up as a lab. Check the address, or ask whoever keeps the server"
  ru: "то, что находится по адресу сервера, не настроено как лаборатория. Проверьте адрес или обратитесь к администратору сервера"
"git does not know who you are":
  en: "the desk does not know who you are. Give your name under “You and the server”"
  ru: "рабочее место не знает, кто вы. Укажите своё имя в разделе «Вы и сервер»"
"git is at work, or was stopped":
  en: "the lab's history is being written, or that was cut short. Try again; if it lasts, an administrator can put it right"
  ru: "идёт запись в историю лаборатории, либо она была прервана. Повторите; если не помогает, это может устранить администратор"
"git could not be run":
  en: "the program that keeps the lab's history could not be started. Tell an administrator. Details: {reason}"
  ru: "не удалось запустить программу, которая ведёт историю лаборатории. Сообщите администратору. Подробности: {reason}"
"`git {command}` failed":
  en: "the lab's history could not be read or written. Check the free space, and try again. Details: {reason}"
  ru: "не удалось прочитать или записать историю лаборатории. Проверьте свободное место на диске и повторите. Подробности: {reason}"
"git has no commit “{ref}”":
  en: "this is no longer in the lab's history. Open it again from the page Today"
  ru: "этого больше нет в истории лаборатории. Откройте заново со страницы «Сегодня»"
"git ignores this file, so the seal":
  en: "a file of this name is not kept in the lab's history. Delete it, and attach it under another name"
  ru: "файл с таким именем не сохраняется в истории лаборатории. Удалите его и приложите под другим именем"
"the name “{name}” is reserved by Windows or git":
  en: "a file cannot be named “{name}”. Rename it"
  ru: "файл нельзя назвать «{name}». Переименуйте его"
"(commit {commit}, {who}, {when})":
  en: "({who}, {when})"
  ru: "({who}, {when})"

# Seals.

"this lab merges only sealed sessions":
  en: "this is a draft. Send it for review"
  ru: "это черновик. Отправьте его на проверку"
"Restore it. To correct a sealed session":
  en: "Put it back as it was. What is issued is changed only by a correction"
  ru: "Верните как было. Выданное изменяют только исправлением"
"a superseded session never revives":
  en: "a verification that was corrected never stands again. Annul this one if it is wrong"
  ru: "исправленная поверка не может снова стать действующей. Если неверна эта, аннулируйте её"
"Delete record.json, and seal it again":
  en: "Its verifier must send it again"
  ru: "Поверитель должен отправить работу снова"
"by the cards as they are now, this session has another":
  en: "by the cards as they are now, it has another verdict or none. Its verifier must look at it, and send it again"
  ru: "по нынешним карточкам результат другой или не определён. Поверитель должен просмотреть работу и отправить её снова"
"the lab has reviewers, and this seal does not say":
  en: "it was sealed before the lab had reviewers. Its verifier must send it again"
  ru: "поверка оформлена до появления утверждающих. Поверитель должен отправить её снова"
"{id} is a starter, and cannot issue":
  en: "the procedure {id} is a starter, and cannot issue documents until the lab's metrologist has set it against the official text and confirmed it"
  ru: "методика {id} — заготовка. Документы по ней не выдаются, пока метролог лаборатории не сверит её с официальным текстом и не подтвердит"
"a file here is named by its content":
  en: "this is kept for documents that are sealed, and may not be changed"
  ru: "это хранится для оформленных документов и не должно изменяться"
"a seal needs this file, and it is missing":
  en: "one of them is missing"
  ru: "одна из них отсутствует"
"a seal needs this file, and it was altered":
  en: "one of them was altered"
  ru: "одна из них изменена"
"this is not a list of files":
  en: "one of them is damaged"
  ru: "одна из них повреждена"
"this record is damaged ({reason})":
  en: "it is damaged"
  ru: "запись повреждена"
"no font has the character":
  en: "the character {character} in “{text}” cannot be printed. Replace it"
  ru: "знак {character} в тексте «{text}» напечатать нельзя. Замените его"

# Cards, sessions and settings.

"there is no card instruments/{id}.yaml":
  en: "there is no card “{id}”. {hint}"
  ru: "карточки «{id}» нет. {hint}"
"`poverka card` writes a blank one":
  en: "Add the instrument"
  ru: "Добавьте средство измерений"
"lab.yaml has no such verifier":
  en: "this person is not among the lab's verifiers. Choose another, or add them"
  ru: "этого человека нет среди поверителей лаборатории. Выберите другого или добавьте его"
"lab.yaml does not set `allow_deviations`":
  en: "the lab's details do not allow deviations"
  ru: "в сведениях о лаборатории отступления от методики не разрешены"
"the instrument is out of service since {day}":
  en: "the instrument is out of service since {day}. If it is back, clear that date on its card"
  ru: "средство измерений выведено из эксплуатации с {day}. Если оно снова в работе, уберите эту дату в карточке"
"a reason belongs to a correction":
  en: "only a correction has a reason. Use the note"
  ru: "причину указывают только для исправления. Запишите это в примечание"
"this has another date or kind than {other}":
  en: "this has another date or kind than {other}, which changes what the certificate is good for. Give the reason"
  ru: "дата или вид поверки здесь не те, что в {other}, а это меняет действие свидетельства. Укажите причину"
"the cell is empty. Enter the reading":
  en: "the cell is empty. Enter the reading; if work stopped at a defect, choose the conclusion “unfit”"
  ru: "ячейка пуста. Введите показание; если поверка прекращена из-за дефекта, выберите заключение «непригодно»"
"as the standard “{role}” it needs":
  en: "as the standard “{role}” it needs a characteristic that its card lacks ({name}). Add it"
  ru: "для применения в качестве эталона «{role}» в карточке не хватает характеристики ({name}). Добавьте её"
"the session has no session.yaml":
  en: "nothing says what this verification is. Delete the draft, and start again"
  ru: "сведения об этой поверке отсутствуют. Удалите черновик и начните заново"
"this is not a file of the session":
  en: "this is not one of the procedure's tables, nor an attachment"
  ru: "это не таблица методики и не приложение"
"only instruments' folders belong here":
  en: "this lies among the lab's records, and is none of them"
  ru: "это лежит среди записей лаборатории, но к ним не относится"
"only cards named <id>.yaml belong here":
  en: "this lies among the instruments' cards, and is none of them"
  ru: "это лежит среди карточек средств измерений, но карточкой не является"
"this is not valid YAML":
  en: "it was edited outside the desk, and cannot be read"
  ru: "это правили вне рабочего места, и теперь оно не читается"
"a merge conflict is left here":
  en: "two people's versions are mixed in it"
  ru: "здесь смешаны варианты двух людей"
"there is no lab.yaml here or above":
  en: "there is no lab in this folder"
  ru: "в этой папке нет лаборатории"

# Imports, numbers and exports.

"line {line} has this instrument too":
  en: "row {line} has this instrument too, with other details. Keep one of the two"
  ru: "это средство измерений есть и в строке {line}, но с другими сведениями. Оставьте одну из строк"
"{file} exists, and says otherwise":
  en: "{file} exists, and says otherwise. To take the register's word, tick that existing cards are to be updated"
  ru: "{file} уже есть, и сведения в ней другие. Чтобы принять сведения из перечня, отметьте, что имеющиеся карточки нужно обновить"
"it has no visible sheet `sessions`":
  en: "this is not a workbook of verifications. Make a blank one on the page Instruments"
  ru: "это не книга с результатами поверок. Пустую книгу можно получить на странице средств измерений"
"{path} exists, with other content":
  en: "{path} exists, with other content. A draft can take the workbook's changes, and what is sealed cannot; for a second verification of that day, write the date as {name}"
  ru: "поверка «{path}» уже есть, и данные в ней другие. В черновик можно внести изменения из книги, в оформленную поверку — нет; для второй поверки за тот же день запишите дату как {name}"
"this column and {other} both seem to hold":
  en: "this column and {other} seem to hold the same thing. Leave one of them out"
  ru: "похоже, в этом столбце и в столбце {other} одно и то же. Один из них не загружайте"
"“{text}” could be months or years":
  en: "“{text}” could be months or years. Choose which this column holds"
  ru: "«{text}» может означать месяцы или годы. Выберите, что указано в этом столбце"
"{session} already has the number {number}":
  en: "{session} already has the number {number}. If that is wrong, replace it on the session's page"
  ru: "у поверки {session} уже есть номер {number}. Если он неверен, замените его на странице поверки"
"{session} was sealed without the lab's `mark`":
  en: "{session} was sealed without the lab's mark, which its number needs. Enter that in the lab's details, and correct the session"
  ru: "поверка {session} оформлена без шифра знака поверки, а он входит в номер. Укажите шифр в сведениях о лаборатории и оформите исправление"
"this session has no other number to replace":
  en: "this verification has no number to replace"
  ru: "у этой поверки нет номера, который можно заменить"
"{others} holds this number too":
  en: "{others} holds this number too. Replace the wrong one on its session's page"
  ru: "тот же номер указан у {others}. Замените неверный на странице соответствующей поверки"
"A sealed session is mended with":
  en: "What is issued is mended by a correction"
  ru: "Для выданной поверки оформите исправление"
"this one record is over `arshin.max_bytes`":
  en: "this one record is larger than the lab allows a file to be ({limit}). Leave out the protocol"
  ru: "одна эта запись больше допустимого размера файла ({limit}). Выгрузите её без протокола"
"it is sent as `arshin.repair_is_periodic_from`":
  en: "it is sent as the lab's rule for verifications after repair has it, and its documents say: {kind}"
  ru: "вид поверки передаётся по правилу лаборатории для поверок после ремонта, а в документах указано: {kind}"
"there is no `sticker`, so":
  en: "it has no sticker's number, and is sent without one. The portal is reported to take that"
  ru: "номер наклейки не указан, запись передаётся без него. По сообщениям, портал такие записи принимает"
"This format is known second-hand":
  en: "This format is known second-hand, and is untried. The files hold personal data: keep them out of the lab's folder."
  ru: "Этот формат известен с чужих слов и не опробован. В файлах есть персональные данные: не храните их в папке лаборатории."

# A draft's form.

"a failed operation needs its reason":
  en: "a failed operation needs its reason. Type it beside the result"
  ru: "для отрицательного результата операции нужна причина. Впишите её рядом с результатом"

# The office and backups.

"an entry of the office's journal never changes":
  en: "an entry of this journal never changes. Put it right; a slip is undone on the entry's own page"
  ru: "записи этого журнала не изменяются. Восстановите её; ошибочное действие отменяют на странице записи"
"it is not in the backup: its name":
  en: "it is not in the backup: its name cannot be restored, or it is a folder with a history of its own"
  ru: "не включён в копию: такое имя нельзя восстановить, либо это папка с собственной историей"
"the server protects its main line, so the office's journal":
  en: "the server keeps the office's journal apart from accepted work. Every computer reads it all the same"
  ru: "сервер хранит журнал выдачи отдельно от принятых работ. Он всё равно доступен всем компьютерам"

# A card's interval.

"{months} months is {years} years":
  en: "{months} months is {years} years, which is unusually long. Check that it is in months. If it is right, fill in “Why the interval is so long” on the card"
  ru: "{months} мес. (лет: {years}) — необычно долгий срок. Проверьте, что он указан в месяцах. Если всё верно, заполните в карточке «Обоснование длительного интервала»"

# The lab's own wording of documents.

"its `facts` lack `{fact}`":
  en: "the lab's own form of this document has no line for a reduced scope, or for a protocol number. Ask whoever keeps the forms to add it"
  ru: "в собственном бланке лаборатории нет строки для сокращённого объёма или для номера протокола. Попросите ответственного за бланки добавить её"

# Entered results.

"an instrument with sessions needs a `procedure`":
  en: "the procedure is not named. Choose it on the card, or give its designation"
  ru: "не указана методика. Выберите её в карточке или впишите её обозначение"
"only a verification can be entered":
  en: "only a verification can be entered. Choose “fit” or “unfit”"
  ru: "без расчёта можно внести только поверку. Выберите «годен» или «негоден»"
"Nothing is computed here. Give the conclusion, and put":
  en: "Nothing is computed here. Give the conclusion, and attach the protocol."
  ru: "Расчёт здесь не ведётся. Укажите заключение и приложите протокол."
