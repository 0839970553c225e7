import pytest

from cycdr.benchmarks.config.grids import load_grid, load_grids
from cycdr.benchmarks.core.errors import UserError

BASE = {"problem": "ball", "n": "5", "N": "7", "eps": "0.001", "trials": "2"}
PLAIN = "".join(f"{key}: {value}\n" for key, value in BASE.items())


def changed(line):
    """The plain config with `line` last, in place of the key that it sets."""
    key = line.partition(":")[0]
    return "".join(f"{k}: {v}\n" for k, v in BASE.items() if k != key) + line + "\n"


@pytest.fixture
def read(tmp_path):
    def read(content):
        (tmp_path / "grid.yaml").write_bytes(content if isinstance(content, bytes) else content.encode())
        return load_grid(tmp_path / "grid.yaml")

    return read


@pytest.mark.parametrize(
    ("line", "value"),
    [
        *[(f"eps: {typed}", [0.001]) for typed in ("1e-3", "1E-3", '"1e-3"', ".001", "[1e-3, 0.001]", "1.0e-03")],
        *[(f"N: {typed}", [1000]) for typed in ("1e3", "1_000", "'1000'", "1000.0", "[1000, 1e3]")],
        ("N: 010", [10]),
        ("N: [100,200,500]", [100, 200, 500]),
        ("N: [10,100,1000]", [10, 100, 1000]),
        ("N: [20, 10, 20]", [10, 20]),
        ("stop: Gap", "gap"),
        ("timeout: 1e2", 100),
        ("timeout: none", None),
        ("protocol: [reconstructed, Stated]", ["stated", "reconstructed"]),
        ("seed: 0", 0),
        ("max_iter: 1e4", 10_000),
    ],
    ids=str,
)
def test_values_mean_what_they_say(read, line, value):
    assert getattr(read(changed(line)), line.partition(":")[0]) == value


@pytest.mark.parametrize(
    "content",
    [
        pytest.param(PLAIN.replace("eps", "ε"), id="Greek"),
        pytest.param(PLAIN.replace("ball", "[Balls, {name: BALL}]"), id="plural and capitals"),
        pytest.param(PLAIN.replace("eps", "Epsilon"), id="Epsilon"),
        pytest.param(PLAIN.replace("n:", "dim:").replace("N:", "sets:"), id="dim and sets"),
        pytest.param(PLAIN.replace(" ", "\xa0"), id="no-break spaces"),
        pytest.param(PLAIN.replace("\n", "\r\n"), id="CRLF"),
        *(
            pytest.param(PLAIN.encode(name), id=name)
            for name in ("utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "utf-32")
        ),
        pytest.param("# café\n".encode("latin-1") + PLAIN.replace("eps", "ε").encode(), id="a comment in Latin-1"),
        pytest.param(
            "common: &c {problem: ball, dim: 9, N: 7}\n<<: *c\nn: 5\neps: 1e-3\ntrials: 2\n", id="a merged anchor"
        ),
        pytest.param("<<: [{n: 5, N: 7}, {N: 8, problem: ball}]\neps: 1e-3\ntrials: 2\n", id="merged mappings"),
        pytest.param(PLAIN + "methods: [CYCDR, dr, cycDR]\n", id="methods twice"),
    ],
)
def test_other_spellings_give_the_same_grid(read, content):
    grid = read(content)
    assert (grid.n, grid.N) == ([5], [7])
    assert grid == read(PLAIN)


@pytest.mark.parametrize(
    ("line", "cause"),
    [
        ("dim: 5", "duplicate key 'dim': line 2 has 'n'"),
        ("trails: 3", "unknown key 'trails' .did you mean 'trials'"),
        ("\tseed: 3", "tab"),
        ("seed:\t3", "tab"),
        ("trials: 0", "at least 1"),
        ("trials: [1, 2]", "single value"),
        ("trials: 1e9", "past the limit"),
        ("n: 2.5", "whole number"),
        ("n: yes", "not 'yes'"),
        ("n: 0x10", "not '0x10'"),
        ("n: 1:30", "not '1:30'"),
        ("n: 1e999999", "too large"),
        ("n:", "no value"),
        ("n: []", "empty list"),
        ("n: !!python/object:os.system x", "not supported"),
        ("n: &a [*a]", "past the limit"),
        pytest.param("n: " + "[" * 5000, "nested too deeply", id="5000 brackets", marks=pytest.mark.slow),
        ("eps: -1e-3", "negative"),
        ("eps: .nan", "finite"),
        ("eps: 1e-999", "range"),
        *[(f"N: {typed}", "ambiguous") for typed in ("1,000", "[1,000]", "[1,500]", "[10, 1,500]", "1.000")],
        *[(f"eps: {typed}", "ambiguous") for typed in ("0,001", "[0,001]", "[1,5e-3]")],
        *[(f"methods: {{name: cycDR, relaxation: {typed}}}", "range") for typed in ("695e0514", "-1e999", "[1e-999]")],
        *[(f'problem: "{typed}"', "escape") for typed in (r"\U99999999", r"\U00110000", r"\uD800")],
        ("problem: spere", "did you mean 'sphere'"),
        ("methods: cycRD", "did you mean 'cycDR'"),
        ("methods: [{name: cycDR, relaxation: 2}]", "relaxation"),
        ("methods: [{name: cycDR, order: [0, 1]}]", "order must list every set from 0 to 6"),
        ("methods: [DR, {name: cycP, label: DR}]", "two methods are called 'DR'"),
        ("methods: [{name: cycP, label: a}, {name: DR, label: a}]", "two methods"),
        ("methods: {Name: cycP}", "write a method as"),
        ("methods: {name: cycP, Omega: 1.5}", "Omega"),
        ("methods: {name: cycP, order: Shuffled}", "order"),
        ("methods: absent.py:f", "cannot read"),
    ],
)
def test_faults_give_file_line_and_cause(read, line, cause):
    content = changed(line)
    number = 1 if "nested" in cause else content.count("\n")
    with pytest.raises(UserError, match=rf"grid\.yaml:{number}: .*{cause}"):
        read(content)


@pytest.mark.parametrize(
    ("content", "cause"),
    [
        pytest.param("", "empty", id="empty"),
        pytest.param("- 1", "key: value", id="a list"),
        pytest.param(PLAIN.replace("N: 7\n", ""), "missing key: N", id="a missing key"),
        pytest.param(PLAIN + "n: 5", "duplicate key", id="a key twice"),
        pytest.param(PLAIN + "sead: &s 5\nmax_iter: *s", "did you mean 'seed'", id="a slip with an anchor"),
        pytest.param(PLAIN + "protocol: reconstructed\nmethods: cycP", "cycDR and DR only", id="reconstructed cycP"),
        pytest.param(
            PLAIN + "protocol: reconstructed\nmethods: {name: cycDR, relaxation: 0.5}",
            "with parameters",
            id="reconstructed with a parameter",
        ),
        pytest.param(PLAIN + "engine: numba\nmethods: andersonP", "only methods marked", id="numba for a NumPy method"),
        pytest.param(PLAIN + "#" * 2**20, "too large", id="a megabyte"),
        pytest.param(
            "a0: &a0 [1, 1]\n" + "".join(f"a{i + 1}: &a{i + 1} [*a{i}, *a{i}]\n" for i in range(40)),
            "aliases expanded",
            id="a billion laughs",
        ),
        pytest.param(
            PLAIN.encode() + "methods: {name: DR, label: café}".encode("latin-1"), "unknown encoding", id="Latin-1"
        ),
    ],
)
def test_faults_of_the_whole_file(read, content, cause):
    with pytest.raises(UserError, match=cause):
        read(content)


def test_parameters_are_read_like_other_numbers(read, tmp_path):
    (tmp_path / "m.py").write_text("def f(sets, x0, **given): ...")
    [method] = read(PLAIN + "methods: {name: 'm.py:f', a: 1e-3, b: 010, c: [true, x], d: '1'}").methods
    assert method.parameters == {"a": 0.001, "b": 10, "c": [True, "x"], "d": "1"}


def test_the_shipped_tables_are_the_papers_grid():
    grids = load_grids([f"table{number}" for number in (1, 2, 3, 4)])
    assert [(grid.problem[0].label, *grid.eps) for grid in grids] == [
        (p, e) for p in ("ball", "sphere") for e in (1e-3, 1e-6)
    ]
    assert [len(set(grid)) for grid in grids] == [44 * 10 * 2 * 2] * 4


def test_two_configs_with_one_stem_are_refused(study):
    with pytest.raises(UserError, match="one grid name"):
        load_grids(["quick", study.config("quick")])


def test_a_label_that_has_since_become_a_built_in_name_is_still_the_users(read, tmp_path):
    (tmp_path / "m.py").write_text("def malitskyTam(sets, x0): ...")
    grid = read(PLAIN + "methods: [m.py:malitskyTam, {name: cycP, label: andersonP}]")
    assert [method.label for method in grid.methods] == ["malitskyTam", "andersonP"]


@pytest.mark.parametrize(
    ("methods", "labels"),
    [
        ("[{name: cycP, label: DR}, {name: DR, label: CRM}]", ["DR", "CRM"]),
        ("{name: m.py:DR, label: DR}", ["DR"]),
        ("m.py:DR", ["m.py:DR"]),
        ("[DR, {name: m.py:DR, label: DR}]", ["DR", "m.py:DR"]),
    ],
    ids=str,
)
def test_a_method_takes_a_built_in_name_as_its_label_only_on_request(read, tmp_path, methods, labels):
    (tmp_path / "m.py").write_text("def DR(sets, x0): ...")
    assert [method.label for method in read(f"{PLAIN}methods: {methods}").methods] == labels


@pytest.mark.parametrize(
    ("keys", "forms"),
    [
        ({"N": [2, 3]}, ["twoSetDR"]),
        ({"N": 2, "methods": ["CRM", {"name": "DR", "label": "mine"}]}, ["twoSetDR and twoSetCRM"]),
        ({"N": 3, "methods": ["CRM", "DR"]}, []),
        ({"N": 2, "methods": {"name": "cycDR", "label": "DR"}}, []),
    ],
    ids=str,
)
def test_a_product_space_method_on_two_sets_gets_one_notice(study, capsys, keys, forms):
    study.grid(**keys)
    assert [line.rpartition(" use ")[2] for line in capsys.readouterr().err.splitlines()] == forms


@pytest.mark.parametrize(("stop", "warned"), [("step", True), ("violation", False)])
def test_the_step_rule_is_warned_of_in_a_random_order(study, capsys, stop, warned):
    study.grid(stop=stop, methods=[{"name": "cycP", "order": "random"}])
    assert ("can miss the sets" in capsys.readouterr().err) == warned


@pytest.mark.parametrize(
    ("source", "cause"),
    [
        ("def f(:", "not valid Python"),
        ("1 / 0", "ZeroDivisionError"),
        ("g = 1", "no function 'f'"),
        ("def f(x): ...", "sets, x0"),
    ],
)
def test_a_broken_method_file_is_bad_input(study, source, cause):
    study.write("m.py", source)
    with pytest.raises(UserError, match=cause):
        study.grid(methods="m.py:f")


def test_a_key_that_held_an_anchor_before_it_had_a_meaning_still_does(study):
    study.write(
        "m.py", "from cycdr.solvers import Scheme\ndef f(sets, x0, stop): return Scheme(x0, lambda x: x * stop)"
    )
    head = "problem: ball\nn: 2\nN: 2\neps: 1e-3\ntrials: 1\nsteps: &n 5\nmax_iter: *n\n"
    study.write("grid.yaml", head + "stop: &s 0\nmethods: {name: m.py:f, stop: *s}")
    grid = load_grid(study.path / "grid.yaml")
    assert (grid.stop, grid.max_iter, grid.methods[0].parameters) == ("step", 5, {"stop": 0})
