"""The words by which the columns of any table are known. They are matched against `folded` text.

Each list has English, then German, French, Spanish, Italian, Portuguese and Dutch, some Nordic, Polish and
Russian, then Chinese, Japanese and Korean. A `*` stands for more letters of the same word.
"""

import re

Pattern = re.Pattern[str]

_LETTER = "[a-zа-яё]"


def _any(*lists: str) -> re.Pattern[str]:
    """Finds any of these words. Those of scripts without spaces are found inside longer ones too."""
    words = [word.strip().replace("*", f"{_LETTER}*") for text in lists for word in text.split(", ")]
    spaced = "|".join(word for word in words if max(word) < "\u3000")
    unspaced = "".join(f"|{word}" for word in words if max(word) >= "\u3000")
    return re.compile(f"(?<!{_LETTER})(?:{spaced})(?!{_LETTER}){unspaced}")


# When.
_TIME = "time|zeit|temps|tiempo|tempo|tijd|czas|cas|aika|время|时间|時間|时刻|時刻|시간"
ELAPSED = _any(
    "elapsed, relative, since, verstrichen*, seit, ecoule*, depuis, transcurrido, trascorso, decorrido",
    "verstreken, sinds, 经过, 經過, 経過, 경과",
)
SINCE = re.compile(r"(?<=.) (?:since|after|post|from|seit|nach|depuis|apres|desde|dopo|apos|sinds) .*")
START = _any(
    "start*, begin*, onset, ^from$, ^from ?time, t ?start, t ?on, *beginn, anfang*, ^von$, ^ab$, debut, ^de$",
    "inicio, inicial, comienzo, ^desde$, inizio, ^dalle$, aanvang*, ^van$, ^vanaf$, poczatek, начал*",
    "开始, 起始, 開始, 시작",
)
CLOCK = _any(
    "clock*, time of day, hour of day, wall time, local time, time ?stamp, date ?time, utc, uhr*, tageszeit",
    "zeitstempel, horodatage, horaire, horario, orario, klok*, tijdstip, klockslag, 时刻, 時刻, 時分, 시각",
)
HOUR_OR_CLOCK = _any("heure, hora, ora, godzina")
TIME = _any(
    "time*, *time, ^t$, ^t(?=[ /,]), tafd, tsfd, elapsed, when, *zeit, zeitpunkt, temps, instant*, tiempo, tempo",
    "momento, *tijd, tid, czas, время, 时间, 時間, 시간",
)
STOP = _any(
    "stop*, end, ends, ended, ending, end ?time, end ?date, end ?day, finish*, until, till, ^to$, ^to ?time",
    "t ?end, t ?stop, t ?off, switch off, ende, *sende, endzeit*, enddatum, endtag, bis, fin, final, arret",
    "^jusqu*, hasta, termino, parada, fine, termine, ^alle$, ^fino a*, fim, ^ate$, eind*, ^tot$, slut*, koniec",
    "конец, окончан*, 结束, 結束, 停止, 终止, 終了, 종료",
)
DURATION = _any(
    "duration*, dur, durn, length, lasting, lasts, span, tinf, t inf, ^for$, ^over$, hold*, dwell*, dt, δ ?t",
    "delta ?t, pulse width, time to next, time ?step, step ?time, segment time, phase time, *dauer, *lange",
    "haltezeit, duree, ^pendant$, duracion, ^durante$, durata, duracao, *duur, varighe*, varaktighet",
    "czas trwania, длительность, продолжительность, 持续, 持續, 持続, 継続, 时长, 時長, 历时, 期間, 所要, 지속, 기간",
)
# A length beside a start, but alone perhaps the time itself.
TIME_OR_DURATION = _any(
    "(?:infusion|infuse|inf|run|running|pump|pumping|on|delivery|injection|exposure) ?time, time on, ^on$",
    "^(?:pulse|infusion|injection|exposure|run|width|perfusion|puls)(?: (?:in )?(?:s|sec|min|h|hrs?|d))?$",
    "laufzeit, infusionszeit, zeitraum, temps (?:de |d')(?:perfusion|infusion|injection)",
    "t[ie]+mpo d[ei] (?:infus*|perfus*), looptijd, inlooptijd, infusietijd, 输注时间, 輸注時間, 输液时间, 注射时间",
    "运行时间, 投与時間, 注入時間, 点滴時間, 주입 ?시간",
)
INTERVAL = _any(
    "ii, tau, *interval*, every, inter ?dose, frequency, repeat*, cycle time, cycle length, *abstand, ^alle$",
    "wiederhol*, toutes les, tous les, cada, ogni, elke, iedere, интервал, 间隔, 間隔, 周期, 간격",
)
PERIOD = _any("period[eo]?")
DATE = _any(
    "dates?, dat[123], (?:start|end|dose) ?date, *datum",
    "fecha, ^data$, ^data (?:d[eia]|e|inizio|fine|inicio|fim), dato, дата",
    "日期, 日付, 年月日, 開始日, 終了日, 날짜",
)
DAY = _any(
    "day, study ?day, week ?day, ^[a-z]*dy$, tag, studientag, versuchstag, behandlungstag, wochentag, starttag, endtag",
    "jour, dia, giorno, dag, studiedag, dzien, день, ^天数?$",
    "^日数?$, 第.?天, 研究日, 试验日, 試験日, 日目, 曜日, 星期, 일차",
)
STUDY = _any(
    "study*, trial, treatment, studien*, versuchs*, etude, estudio, studio, estudo, studie*, 研究, 试验, 試験"
)
OTHER_TIME = _any(
    "half.?life, t ?1/2, t ?half, t ?max, t50, mrt, age, birth*, dob, expir*, printed, exported, created, modified",
    "remaining, left, halbwert*, alter, geburt*, restzeit",
    "restant*, demi.vie, naissance, vida media, semivida, edad, emivita",
    "meia.vida, idade, halfwaarde*, leeftijd, 半衰期, 半減期, 年龄, 年齢, 剩余, 残り",
)
AFTER_DOSE = _any("tad, tald, tsld, time (?:after|since) (?:the )?(?:last )?dose")

# How often.
ADDITIONAL = _any(
    "addl, additional, extra, further, more, zusatzl*, zusaetzl*, weitere*, supplementaires?, additionnel*",
    "adicional*, adicionais, aggiuntiv*, ulteriori, aanvullend*, 追加, 额外, 附加, 추가",
)
COUNT = _any(
    "doses, n ?doses?, nbr ?doses, infusions, pulses, cycles, injections, occurrences, administrations, ^times$",
    "dose count, dosen, gaben, zyklen, infusionen, perfusions, prises, fois, (?:numero|num|no|n).? de dosis, veces",
    "ciclos, infusiones, dosi, cicli, volte, vezes, giften, doseringen, keer, cycli, 次数, 次數, 回数, 횟수",
)
NUMBER = _any("^n$, ^count$, ^number$, ^anzahl$, ^nombre$, ^numero$, ^aantal$")
REPEATS = _any(
    "repeat*, repetition*, reps, loops?, wiederhol*, repeticion*, ripet*, repetico*, repetir, herhal*, повтор*",
    "重复, 重複, 繰り?返, 反復, 반복",
)

# How much.
TARGET = _any(
    "target*, theta, θ, required, wanted, desired, set ?point, ziel*, soll*, cible, consigne",
    "objetivo, obiettivo, alvo, doel*, streef*, 目标, 目標, 목표",
)
RATE = _any(
    "*rate, rates, flux, flow, input, debit, taux, vitesse, tasa, caudal, flujo, ritmo, velocidade?, tasso, velocita",
    "flusso, portata, taxa, vazao, fluxo, *snelheid, debiet, *geschwindigkeit, *fluss, *hastighe*, szybkosc",
    "скорость, 速率, 速度, 流量, 流速, レート, 속도",
)
DELIVERY = _any(
    "dose, dosing, dosage, infus*, perfus*, releas*, absor*, uptake, deliver*, drug, dosi*, freisetz*, abgabe*",
    "liberation, liberacion, rilascio, liberacao, afgifte*, dosering*, доза, 剂量, 劑量, 给药, 输注, 释放, 吸收, 吸収",
    "投与, 放出, 注入, 용량",
)
AMOUNT = _any(
    "amt, amount*, dose, dosage, quantity, vtbi, *menge, *dosis, quantite, cantidad, quantita, quantidade",
    "hoeveelheid, dosering, dawka, доза, количество, 剂量, 劑量, 用量, 药量, 给药量, 投与量, 용량",
)
CUMULATIVE = _any(
    "cum, cumul*, accumul*, running total, so far, kum, kumul*, akkumul*, aufsummiert*, acumul*, skumul*, накопл*",
    "累计, 累积, 累計, 累積, 積算, 누적",
)
TOTAL = _any(
    "total*, sum, released, delivered, infused, dispensed, absorbed, gesamt*, summe, freigesetzt*, abgegeben*",
    "libere*, perfuse*, liberad*, rilasciat*, infus[oa], infundid*, totaal",
    "afgegeven, 总, 總, 総, 合計, 释放量, 放出量",
)
# What has the unit of a rate, and is not the target.
NOT_TARGETS = {
    "a rate constant": _any(
        "*konstant*, constant[ea]?(?! (?:rate|infusion|target|release|dose)), const, *constante, costante, coeff*",
        "^k(?: ?[a-z]{1,3}| ?[0-9]+[a-z]?| ?(?:elim|diss|decay))?(?= ?$| ?/| per ), lambda*",
        "λ*, ^(?:mu|μ|alpha|beta|α|β)$",
        "first.order, fractional, specific, константа, 常数, 常數, 定数, 系数, 係数, 상수",
    ),
    "a speed of stirring or rotation": _any(
        "stir*, rpm, rotat*, revol*, revs?, rotor, paddle, basket",
        "shak*, agit*, spin, spinning, mix*, impeller, motor, omega, ω",
        "centrifug*, vortex, *drehzahl, ruhr*, ruehr*, umdreh*, schuttel*, tours, tr, giri, rotac*, rotaz*, *toerental",
        "roer*, мешал*, 转速, 轉速, 搅拌, 攪拌, 撹拌, 回転, 교반",
    ),
    "a frequency": _any(
        "*freq*, frecuencia, strokes?, drops?, drip, gtt, pulse, pulses, beats?, heart, hr, breath*, respir*, sampling",
        "sample rate, frames?, fps, cycles?, oscillat*, vibrat*, puls, herz*, hub*, takt*, tropf*, cadence, gouttes",
        "gotas, gocce, druppel*, hartslag, частота, 频率, 頻率, 周波数, 頻度, 心率, 心拍, 脈拍, 滴速, 주파수",
    ),
    "the rate of another process": _any(
        "elimin*, excret*, clearance, cl, decay, degrad*, growth, death, shear, dilution, turnover, metabol*, v ?max",
        "abbau*, zerfall*, wachstum*, scher*, ausscheid*, croissance, cisaillement, crecimiento, crescita, afbraak*",
        "消除, 清除, 降解, 消失, 分解, 排泄, 剪切",
    ),
    "an uncertainty": _any(
        "sd, sem, stdev, std dev, deviation, error, err, uncertainty, *abweichung, fehler, ecart"
    ),
}
# With 1/time and no word of delivery, these are a machine's.
MACHINE = _any("speed, pump, pumpe*, pompe, bomba, pompa, pomp, 泵, ポンプ")
RELATIVE = re.compile(r"(?:/|\b(?:per|pro|par|por)) ?(?:kg|m\^?2|cm\^?2|body|weight|g\b)")
TRANSFORMED = _any(
    "log*, ln, lg, change, increase, increment, delta, δ, slope, normali[sz]ed, relative, *anderung"
)
SCALED = re.compile(
    r"10 ?\^|[×x*/] ?10|\b1?e[-+]?[0-9]|000|thousand|million|billion|tausend|milli(?:er|on)|万|千(?!克)"
)

# What changes a schedule in ways that are not read. Such a column must hold 0 (EXTRA) or 1 (FACTOR) throughout.
EXTRA = _any(
    "bolus*, bolo, loading dose, ss, steady state, lag, alag*",
    "tlag, lag ?time, delay*, offset, shift time, pause*, wait*",
    "gap, off ?time, time off, ^off$, ramp*, taper*, ignore*, skip*, exclude*, omit*, cancel*, freq*",
    "(?:repeat|repeated) until, verzoger*, verzoeger*, warte*, haufigkeit, retard*, delai, retraso, pausa, ritardo",
    "atraso, frecuencia, vertraging, pauze, 延迟, 遅延, 暂停, 休止, 频次, 频率, 頻度, 负荷量, ボーラス",
)
FACTOR = _any(
    "*factor, *faktor, facteur, fattore, fator, multipl*, scale, scaling, gain, duty*, bioavail*, ^f1?$",
    "pumps, syringes, tastgrad, bioverfug*, biodispon*, 倍数, 倍率, 系数, 係数",
)
SWITCH = _any(
    "^on$, on.off, active, enabled?, running, given, ^(?:pump|valve) (?:on|open), aktiv, ein.aus, actif",
    "activo, attivo, ativo, actief, aan.uit, 开关, オン",
)
STATE = _any(
    "*status, state, event, action, mode, function, command, direction, dir, type, ^valve$, *zustand, ereignis, aktion",
    "modus, etat, statut, evenement, estado, evento, accion, stato, azione, modo, toestand, actie, 状态, 狀態, 状態",
    "事件, 操作, 模式, 動作, 상태",
)
OFF = _any(
    "off, stop, stopped, stopp, (?:pump|infusion) (?:off|stop*|pause*|end*)",
    "pause[d]?, hold, held, on hold, idle, standby",
    "suspend*, end, ended, closed, cancell?ed, skipped, missed, not given, inactive, disabled, aus, gestoppt, pausiert",
    "ende, arret*, fin, parad[oa], detenid[oa], apagad[oa], pausa, pausad[oa], ferm[oa], spent[oa], desligad[oa], uit",
    "gestopt, pauze, 停止, 暂停, 一時停止, 关闭?, 结束, 終了, オフ, 정지",
)
NO = _any("0, 0.0, no, n, false, nein, falsch, non, faux, nao, falso, nee, 否, いいえ")
YES = _any("1, 1.0, yes, y, x, true, ja, j, wahr, oui, vrai, si, sim, vero, 是, はい")
ON = _any(
    "on, run*, start*, (?:pump|infusion) (?:on|start*|run*), infus*, inf",
    "rat, rate*, resum*, restart*, open, active, ok",
    "ein, an, lauft, marche, en cours, debut, inicio",
    "encendid[oa], acces[oa], avvio, ligad[oa], aan, 运行, 开始?, 開始",
    "運転中?, オン",
)
UNREAD_STATES = _any(
    "bolus, bolo, ramp*, withdraw*, wdr, refill*, reverse, loop*, lop, lps, lpe, pas, inc, dec, repeat*, goto, jmp",
    "occlusion, purge, prime",
)
RECURRENCE = _any(
    "repeat*, every, daily, weekly, hourly, twice, q ?[0-9]+ ?h*, qd, bid, tid, qid, wiederhol*, taglich, toutes les",
    "quotidien*, cada, diari[oa], ogni, elke, dagelijks, 重复, 每天, 每日, 毎日, 繰り?返",
)

# Whose rows.
_SUBJECTS = (
    "subject*, u?subj*, patient*, animal, mouse, rat, participant, replicate, proband*, tier, sujet, sujeto",
    "paciente, soggetto, paziente, 患者, 受试者, 被験者",
)
SUBJECT = _any(*_SUBJECTS)
GROUP = _any(
    *_SUBJECTS,
    "cohort, group, arm, drug, compound, medication, substance, analyte, formulation, pump, channel, syringe, cmt",
    "adm, compartment, gruppe, wirkstoff, medikament, pumpe, kanal, groupe, medicament*, pompe, grupo, farmaco",
    "bomba, gruppo, pompa, groep, geneesmiddel, pomp, 药物, 药品, 薬剤, 组别",
)
ID = _any("^id$")
EVENT = _any("^evid$, ^event id$")

# What does not bear on the schedule.
UNIT = _any(
    "*units?, uom, (?:time|amt|rate|dose|dur)u, *einheit*, unites?, unidad*, unita, *eenheid, enhe[dt]",
    "jednostka, 单位, 單位, 単位, 단위",
)
NOTE = _any(
    "notes?, comment*, remarks?, description, label, operator, user, initials, author, signature, bemerkung*",
    "kommentar*, notiz*, anmerkung*, hinweis*, remarques?, notas?, comentario*, observa*, opmerking*, uwagi",
    "примечан*, 备注, 備註, 備考, 说明, 注释, コメント, メモ, 비고",
)
MEASUREMENTS = {
    "a concentration": _any("conc*, cp, dv, konz*, 浓度, 濃度"),
    "a temperature": _any("temp, temperatur*, 温度"),
    "a weight": _any("wt, bw, *weight, body*, *gewicht, poids, peso, 体重"),
    "a label": _any(
        "id, no, nr, num, index, idx, row, line, record, name, code, lot, batch, serial, version, step, phase, stage",
        "segment, sample, visit, occ, occasion, site, unnamed*, schritt, probe, etape, paso, etapa, passo, fase, stap",
        "序号, 编号, 番号, 步骤, 阶段, ステップ",
    ),
    "another quantity": _any(
        "ph, pressure, volume*, vol, diameter, height, bmi, bsa, sex, gender, race, mdv, blq, cens, dvid, crcl, egfr",
        "humidity, battery, absorbance, od, dilution, route, alarm, druck, pression, presion, 压力, 体积, 圧力",
    ),
}
VALUE = _any("^values?$, ^val$, ^wert$, ^valeur$, ^valor$, ^valore$, ^waarde$, ^数?值$, ^値$")
MOLECULES = _any("molecul*, molekul*, molekuel*, molecol*, particles, teilchen, 分子")

# Particle tracks. Each list has patterns for the whole of a title's `stem`, the surest first.
_NUMBER = "(?:id|ids|index|idx|no|n|nr|num|number|nummer|numero|label|name)?"
_PLACE = (
    "(?:pos|position|posicion|posizione|posicao|coord|coordinate|koordinate|centroid|center|centre|location)"
)
_TRACK = "tracks?|tracklet|trajectory|traj|trajektorie|trajectoire|trayectoria|traiettoria|spur|piste|轨迹|軌跡|трек"
_PARTICLE = "particle|partikel|teilchen|particule|particula|particella|deeltje|粒子|частица"
_FRAME = "frames?|slice|image|bild|einzelbild|cuadro|fotogramma|fotograma|quadro|帧|フレーム|кадр"
TRACK_TITLES = (
    f"{_NUMBER}(?:{_TRACK}){_NUMBER}|tid",
    f"{_NUMBER}(?:{_PARTICLE}){_NUMBER}",
    f"(?:bead|cell|object|molecule|carrier|vesicle|trace|path|zelle|cellule){_NUMBER}",
    "id",
    "label|name",
)
FRAME_TITLES = (f"{_NUMBER}(?:{_FRAME}){_NUMBER}", "timeindex|timepoint|timestep|step")
TIME_TITLES = (
    f"(?:elapsed|rel|relative)?(?:{_TIME})(?:stamp|elapsed)?|{_PLACE}?t|elapsed",
    "seconds?|secs?|ms|milliseconds|minutes",
)
AXIS_TITLES = {
    axis: (f"{_PLACE}?{axis}|{axis}{_PLACE}", f"{axis}[cm0]", rf"\w*{_PLACE}{axis}") for axis in "xyz"
}
MOVIE_TITLES = (f"(?:movie|video|file|fov|field|well|experiment|condition|sample){_NUMBER}",)
COUNTED = re.compile(r"px|pxl|pix|pixels?|pixeles|voxels?|frames?|像素")
UNIT_TAIL = re.compile(
    rf"(?:[ ,/:.]+(?:in |en )?(?:{COUNTED.pattern}|[numμc]?m|microns?|(?:micro|nano|milli)?met(?:er|re)s?"
    r"|[muμ]?s|m?secs?|(?:milli)?seconds?|min|minutes?|h|hours?))$"
)

# A testbed's recordings. The titles are patterns for the whole of a `stem`.
SAMPLE_TIME_TITLES = (*TIME_TITLES, "millis|micros|[uμn]s|s|xaxis|xvalue|epoch|unix|datetime|clock|uhrzeit")
COUNTER_TITLES = (f"(?:samples?|sequence|seq|record|row|point|scan|frame|slot|unnamed0?|[ik])?{_NUMBER}",)
BITS = _any("bits?, *bits, symbols?, bitfolge, bitstream, 比特, ビット")
SENT = _any(
    "sent, send, tx, transmit*, gesendet*, sender, true, truth, original, emis, enviados?, 发送, 送信"
)
SENDER = _any(
    "pump*, valve*, ventil*, state, status, spray*, inject*, trigger, solenoid, relay, led, input, stimulus, label",
    "message, msg, payload, pattern, code",
)
DECODED = _any("rx, receiv*, decod*, detect*, estimat*, predict*, demod*, empfang*, error*")
SIGNAL = _any(
    "signal*, sensor*, values?, reading*, volt*, *spannung, conc*, konz*, conductiv*, leitf*, ec, tds, ph, rx, receiv*",
    "adc, intensity, ampl*, current, fluoresc*, absorbance, suscept*, response, output, ppm, messwert, ch, channel",
)
AMBIENT = _any(
    "temp, temperatur*, humid*, rh, *feuchte*, pressure, druck, batt*, supply, vcc, flow*, id, run, trial"
)

# Release assays.
ASSAY_TIME = _any(
    _TIME.replace("|", ", "), "tid, *zeit, zeitpunkt, timepoints?, elapsed, duration, dauer, duree"
)
RELEASE = _any(
    "releas*, dissol*, cdr, cpr, leak*, elut*, *freisetzung, freigesetzt*, liber*, relargage, rilasci*, afgifte",
    "vrijgave, uwaln*, высвобожд*, 释放, 釋放, 溶出, 放出, 방출, m ?t ?/ ?m*, q ?t ?/ ?q*",
)
PERCENT = re.compile(r"(?<![0-9])(?<![0-9] )%|per ?cent\w*|\bpct\b|prozent|pourcent\w*|porcent\w*|procent")
FRACTION = _any("fra[ck]*, frazione, anteil, m ?t ?/ ?m*, q ?t ?/ ?q*, 0 ?(?:-|to) ?1, доля")
MEAN = _any(
    "mean, average, avg, ave, mittel(?:wert)?, mw, moyenne, media, promedio, gemiddelde, среднее, 平均值?"
)
REPLICATE = (
    "rep|repl|replicates?|replica|replikat|replicat|repeat|repetition|repeticion|run|trial|vessel|"
    "wiederholung|wdh|messung|versuch|essai|ensayo|prova|measurement|exp|experiment|повтор|重复"
)
FORMULATION = _any("formul*, product, rezeptur, 处方")
CURVE_NAME = _any(
    "formul*, sample, name, curve, series, group, batch, lot, condition, treatment, id, label, product, probe",
    "charge, echantillon, muestra, campione, amostra, образец, 样品, 处方, 試料",
)
SPREAD = re.compile(
    _any(
        r"s\.?d, std, st\.? ?dev*, s\.?e\.?m, s\.?e, stderr, err, errors?, deviation, ci, cv, rsd, variance, sigma",
        r"σ, *abweichung, stabw, fehler, ecart*, desv*, dev\.? ?st*, lower, upper, 标准差, 標準偏差",
    ).pattern
    + r"|±|\+/?-|(?:^| )(?:n|min|max|count)$"
)
DERIVED = re.compile(
    _any("sqrt, root, log, log10, ln, wurzel, racine, raiz, fit, fitted, predicted").pattern + "|√"
)
REMAINING = _any("remain*, retained, unreleased, residual, verbleib*, restante?")
HELD = _any("retain*, retention, encapsul*, entrap*")
INCREMENT = re.compile(_any("increment*, interval, non-? ?cumulative, daily").pattern + "|% ?/ ?[hdms]")
# What an instrument reads on the way to the release.
RAW_READING = _any(
    "abs, absorb*, od, [ck]on[cz]*, fluoresc*, intensity, area, volume?n?, dilution, amount, mass"
)
# What describes a formulation, and so may also be part of its name.
PROPERTY = _any("weight, menge, load*, dose, rpm, size, pdi")
REMARK = _any("notes?, comments?, remarks?, bemerkung*, kommentar, operator, analyst, date, datum, unnamed")
SETTING = re.compile(r"ph|temp\w*|no\.?|nr\.?|#|index")
