"""The commands of matplotlib's mathtext, and which of them LaTeX lacks. The tests hold these lists to both programs."""


def _commands(names: str) -> list[str]:
    return [f"\\{name}" for name in names.split()]


_LETTERS = dict(zip(_commands("AA aa AE ae L l O o OE oe ss"), "ÅåÆæŁłØøŒœß", strict=True))
# mathtext's own names, with what LaTeX and MathJax call the same thing.
SYNONYMS = {
    **{r"\"": r"\ddot", r"\'": r"\acute", r"\`": r"\grave", r"\.": r"\dot", r"\^": r"\hat", r"\~": r"\tilde"},
    **{r"\widebar": r"\overline", r"\mathbfit": r"\boldsymbol", r"\mathdefault": r"\mathrm"},
    **{r"\mathregular": r"\mathrm", r"\[": "[", r"\]": "]", r"\leftparen": "(", r"\rightparen": ")"},
    **{r"\leftbrace": r"\lbrace", r"\rightbrace": r"\rbrace", r"\plus": "+", r"\minus": "-", r"\equal": "="},
    **{r"\less": "<", r"\greater": ">", r"\asterisk": "*", r"\increment": r"\Delta"},
    **{rf"\Bbb{letter}": rf"\mathbb{{{letter}}}" for letter in "CNPQRZ"},
    **{command: rf"\text{{{letter}}}" for command, letter in _LETTERS.items()},
}

FONT_SWITCHES = _commands("rm it bf sf tt cal frak bb scr bfit default regular normal")
ACCENTS = _commands("hat breve bar grave acute tilde dot ddot dddot ddddot vec check mathring widehat widetilde")
GREEK = _commands("""
    alpha beta gamma delta epsilon varepsilon zeta eta theta iota kappa lambda mu nu xi pi rho sigma tau upsilon phi
    varphi chi psi omega Gamma Delta Theta Lambda Xi Pi Sigma Upsilon Phi Psi Omega
""")

_OF_ONE_ARGUMENT = _commands("""
    sqrt overline underline overleftarrow overrightarrow overleftrightarrow operatorname boldsymbol substack phantom
    llap rlap hspace
""")
ARGUMENTS = {
    **dict.fromkeys([*ACCENTS, *_OF_ONE_ARGUMENT], 1),
    **{rf"\math{switch[1:]}": 1 for switch in FONT_SWITCHES},
    **dict.fromkeys(_commands("frac dfrac binom overset underset"), 2),
    r"\genfrac": 6,
}

# What amsmath and amssymb do not define. Each is printed as its substitute, or else as its name.
SUBSTITUTES = {
    r"\mathscr": r"\mathcal",
    r"\coloneq": r"\mathrel{:=}",
    r"\eqcolon": r"\mathrel{=:}",
    r"\degree": r"\mathord{^\circ}",
}
NEED_A_PACKAGE = _commands("""
    Colon Equiv Ldsh Nearrow Nwarrow QED Rdsh Searrow Swarrow Thorn ac acwopencirclearrow adots approxident arceq
    backcong bagmember barleftarrow barvee boxbar candra carriagereturn cent circumflexaccent clubsuitopen
    combiningacuteaccent combiningbreve combiningdiaeresis combiningdotabove combiningfourdotsabove combininggraveaccent
    combiningoverline combiningrightarrowabove combiningthreedotsabove combiningtilde cupdot cupleftarrow
    cwopencirclearrow danger disin dotminus dotsminusdots downzigzagarrow emdash endash eqdef eqgtr eqless equalparallel
    frakC frakZ hermitmatrix imageof invnot isinE isindot isinobar isins isinvb kernelcontraction lambdabar lasp
    leftharpoonaccent leftsquigarrow macron mapsdown mapsfrom mapsup measeq measuredrightangle merge minuscolon napprox
    nequiv ngtrless ngtrsim niobar nis nisd nlessgtr nlesssim notsmallowns npreccurlyeq nsimeq nsqsubseteq nsqsupseteq
    nsubset nsucccurlyeq nsupset obar ocirc oequal oiiint oiint origof overarc perthousand prurel questeq rasp ratio
    rightModels rightangle rightarrowbar rightassert rightharpoonaccent rightzigzagarrow ring scrB scrE scrF scrH scrI
    scrL scrM scrR scre scrg scro scurel simneqq sinewave smallin smallintclockwise smallointctrcclockwise smallowns
    smallvarointclockwise solbar spadesuitopen sqsubsetneq sqsupsetneq stareq sterling thorn triangleeq turnednot
    twoheaddownarrow twoheaduparrow updownarrowbar updownarrows varisinobar varisins varlrtriangle varniobar varnis
    veeeq wedgeq
""")
# What LaTeX defines, but not as a symbol of a formula. Each is printed as its name.
TEXT_ONLY = _commands("""
    DH H c d dh guillemotleft guillemotright guilsinglleft guilsinglright i k t textasciiacute textasciicircum
    textasciigrave textasciitilde textexclamdown textquestiondown textquotedblleft textquotedblright
""")


def printed_name(command: str) -> str:
    """What stands in a formula for a symbol that cannot be typeset."""
    return rf"\mathrm{{({command[1:]})}}"
