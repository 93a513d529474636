"""DuckDB's SQL, as rulec writes it, to Spark's. sqlglot parses and prints, and this mends what it gets wrong."""

from __future__ import annotations

import re
from dataclasses import replace

import sqlglot
from sqlglot import exp
from sqlglot.errors import ErrorLevel, ParseError

from rulec.backends.spark import digits
from rulec.diagnostics import Error, Position
from rulec.expr.extensions import xpath_math
from rulec.expr.translate import condition_on_entries
from rulec.expr.tree import Aggregate, Call, Expression, Filter, Variable, find
from rulec.rdf.terms import Term
from rulec.rules.model import Bind, Ruleset

_AGGREGATES = ("COUNT", "SUM", "MIN", "MAX")
_ROUNDING = [xpath_math.NAMESPACE + name for name in [*xpath_math.TEMPLATES, "pow"] if name not in ("pi", "sqrt")]
# What Spark lacks: whole functions, the uses that `_use` tells apart, and parts of regular expressions.
LACKS = {
    **dict.fromkeys(["RAND", "UUID", "STRUUID", "BNODE", "NOW"], "it may compute a row twice, with two results"),
    **dict.fromkeys(["SHA384", "SHA512"], "it has no integers of 128 bits"),
    **dict.fromkeys(_ROUNDING, "Java may round the last digit differently"),
    **dict.fromkeys(["REGEX with variables", "REPLACE with variables"], "only constants are translated for Java"),
    "REPLACE with $ or \\": "only a plain replacement is translated for Java",
    "IRI with a base": "resolving one is not translated",
    "patterns": r"Java differs on the flag m, on flags inside a pattern, on \b, \v and \Q, and on [ or && in a class",
}
# The functions and casts that keep their meaning, by sqlglot's names. Any that this module does not name is refused.
_ALIKE = """abs and approxdistinct argmax argmin array arraycontains arraymax arraymin arraytostring ascii bigint
bitwiseoragg boolean case coalesce concat contains count date day decimal decode double endswith exists explode float
format generateseries greatest hex hour if int isnan least left length logicaland logicalor max md5 min minute month
nullif or pad pi regexpextract regexpextractall repeat replace rownumber sha sha2 sign split splitpart sqrt startswith
strposition struct substring sum text timetostr transform trim unhex year"""
_RESPELLED = {
    "int128": "CAST({0} AS DECIMAL(38, 0))",
    "ubigint": "CAST({0} AS BIGINT)",  # the words of bitmaps, whose sign does not matter
    # It is only ever compared, so text in the same order will do: the signed length, and then the digits.
    "bignum": """if({0} LIKE '-%', (5000000000 - len(ltrim('-0', {0}))) || translate(ltrim('-0', {0}), '0123456789',
        '9876543210'), (5000000000 + len(ltrim('+0', {0}))) || ltrim('+0', {0}))""",
    "timestampntz": "(TRY_CAST(replace({0}, 'T24', 'T00') AS {1}) + make_dt_interval(int({0} LIKE '%T24%')))",
    "div": "if({1} = 0, {0} * pow({1}, -1), {0} / {1})",  # of floats, by zero too
    "divide": "CAST(({0} - {0} % {1}) / {1} AS DECIMAL(38, 0))",  # DIV stops at 64 bits
    "trunc": "CAST({0} - {0} % 1 AS DECIMAL(38, 0))",
    "floor": "if({0} % 1 = 0 OR isnan({0} % 1), {0}, floor({0}))",  # Spark's own makes every double a BIGINT
    "ceil": "(-if({0} % 1 = 0 OR isnan({0} % 1), -{0}, floor(-{0})))",
    "strlen": "octet_length({0})",
    "list_reduce": "aggregate({0}, {2}, {1})",
    "to_months": "make_ym_interval(0, {0})",
    **dict.fromkeys(["regexplike", "regexpfullmatch"], "({0} RLIKE {1})"),
    # xsd:pattern admits only what Java reads alike. One that is broken fails the run, as Spark has no try().
    "matches_facet": r"({0} RLIKE concat('(?d)\\A(?:', {1}, ')\\z'))",
    "url_encode": "replace(replace(replace(url_encode({0}), '+', '%20'), '*', '%2A'), '%7E', '~')",
    # DuckDB maps each character to one, whatever stands beside it.
    "lower": "lower(translate({0}, '\u0130\u03a3', 'i\u03c3'))",
    "upper": "array_join(transform(split({0}, ''), c -> filter(array(upper(c), initcap(c), c), u -> len(u)<2)[0]), '')",
}
# DuckDB has room for some integers of 39 digits, so those fail rather than be NULL.
_TRY_HUGEINT = r"if({0} RLIKE '^[-+]?0*1\\d{{38}}\\b', CAST({0} AS DECIMAL(38, 0)), TRY_CAST({0} AS DECIMAL(38, 0)))"
# Of floats or doubles, with the keys of their order.
_ORDERED_SUM = (
    "aggregate(sort_array(collect_list(if({0} IS NULL, NULL, {1}))), 0D, (total, addend) -> total + addend.n)"
)
_WITH_PATTERN = (exp.RegexpFullMatch, exp.RegexpLike, exp.RegexpExtract, exp.RegexpExtractAll, exp.RegexpReplace)
_REGEX_TOKEN = r"(?s)\(\?.|\\[pPx]\{.*?\}|\\.|\[(?:\\.|[^\]])*\]|."
_NOT_IN_JAVA = r"(?s)\(\?[^:]|\\[bBvQC0-9]|\[\^?\]|\[(\\.|[^\\])*(\[|&&).*"


def require_computable(ruleset: Ruleset) -> None:
    """Refuses rules to which Spark would not give DuckDB's meaning."""
    checked: set[Expression] = set()
    for rule in ruleset.rules:
        if rule.query:
            raise Error(f"Spark cannot run rule {rule.name}, as Datalog cannot say it", rule.position, "DuckDB can")
        for aggregate in find(rule, Aggregate):
            if aggregate.function not in _AGGREGATES:
                raise Error(f"Spark cannot compute {aggregate.function}", rule.position)
        parts: list[Filter | Bind] = [*find(rule, Filter), *find(rule, Bind)]
        for part in parts:
            if part.expression not in checked:
                require_printable(part.expression, rule.position)
                checked.add(part.expression)


def require_printable(expression: Expression, around: Position | None = None) -> None:
    """Refuses the innermost call to which Spark would not give DuckDB's value."""
    # Each is tried alone, on any terms but for its constants, so that a deep nest is not translated again and again.
    shallow = (
        replace(call, arguments=tuple(part if isinstance(part, Term) else Variable("any") for part in call.arguments))
        for call in reversed(list(find(expression, Call)))
    )
    for call in dict.fromkeys(shallow):
        place, use, sql = call.position, _use(call), condition_on_entries(Call("BOUND", (call,)), {"any": "entry"})
        name = place.text[place.column - 1 :][: place.width] if place and place.text and place.column else call.function
        try:
            if call.function + use in LACKS:
                raise Error(LACKS[call.function + use])
            to_spark(sql)
        except Error as lack:
            raise Error(f"Spark cannot compute {name}{use}: {lack.diagnostics[0].message}", place or around) from None


def _use(call: Call) -> str:
    match call.function, call.arguments:
        case "REGEX" | "REPLACE", (_, *parts) if not all(isinstance(part, Term) for part in parts):
            return " with variables"
        case "REPLACE", (_, _, Term(lexical=replacement), *_) if "$" in replacement or "\\" in replacement:
            return " with $ or \\"
    return " with a base" if call.function == "IRI" and call.arguments[1:] else ""


def parse(sql: str) -> exp.Expr:
    try:
        return sqlglot.parse_one(sql, dialect="duckdb")
    except ParseError as failure:
        if "recursion depth" not in str(failure):
            raise
        raise Error(
            "an expression is nested too deeply to translate for Spark", hint="name its parts with SET"
        ) from None


def to_spark(sql: str | exp.Expr) -> str:
    """A statement or an expression, for a session with the settings of a `Workspace`. A tree is consumed."""
    root = exp.Paren(this=parse(sql) if isinstance(sql, str) else sql)
    for attempt in list(root.find_all(exp.Try)):
        if isinstance(test := attempt.this, exp.RegexpFullMatch):
            attempt.replace(exp.Anonymous(this="matches_facet", expressions=[test.this, test.expression]))
    for node in reversed(list(root.this.walk(prune=lambda node: isinstance(node, exp.Hint)))):
        if isinstance(node, _WITH_PATTERN):
            node.set("expression", _java_regex(node.expression, whole=isinstance(node, exp.RegexpFullMatch)))
        match node:
            case exp.Select() if not node.args.get("limit"):
                node.set("order", None)  # it only serves DuckDB's storage
            case exp.Not(this=exp.In() as test) if test.args.get("query"):
                # NOT IN would gather its list on the driver, for the sake of NULLs that ids never are.
                anti = "NOT EXISTS (SELECT 1 FROM {0} AS listed (member) WHERE listed.member = {1})"
                _respell(node, anti, test.args["query"], test.this)
            case exp.Anonymous(this="invoke", expressions=[function, *arguments]):
                for parameter, argument in zip(function.expressions, arguments, strict=True):
                    _respell(function.this, "transform(array({0}), {1} -> {2})[0]", argument, parameter, function.this)
                node.replace(function.this)
            case exp.Anonymous(this="create_sort_key", expressions=keys):
                if any(direction.name != "ASC NULLS FIRST" for direction in keys[1::2]):
                    raise Error("a descending sort key has no translation for Spark")
                node.replace(exp.Anonymous(this="struct", expressions=keys[::2]))
            case exp.Sum(this=exp.Order(this=addend, expressions=keys)):
                fields = [*(key.this for key in keys), exp.alias_(addend, "n")]
                _respell(node, _ORDERED_SUM, addend, exp.Anonymous(this="struct", expressions=fields))
            case exp.Cast(this=exp.Cast() as number) if node.is_type("text") and number.is_type("float", "double"):
                node.replace(exp.Var(this=digits.printed(_printed(number), number.to.this.name)))
            case exp.Div(this=exp.Cast() as dividend) if dividend.is_type("float"):
                _respell(node, f"float({_RESPELLED['div']})", dividend, node.expression)  # Spark's is a double
            case exp.TryCast() if node.is_type("int128"):
                _respell(node, _TRY_HUGEINT, node.this)
            case exp.UnixToTime():
                if node.args["scale"] == exp.UnixToTime.MILLIS:  # epoch_ms, which sqlglot takes for its inverse
                    _respell(node, "unix_millis(CAST({0} AS TIMESTAMP))", node.this)
            case exp.RegexpReplace() if (replacement := node.args["replacement"]).is_string:
                replacement.set("this", replacement.name.replace("\\", "$"))
                node.set("modifiers", None)  # Spark replaces every match; rulec omits 'g' only where there is one
            case exp.Chr(expressions=[exp.Literal() as code]):
                node.replace(exp.Literal.string(chr(int(code.name))))  # Spark's own stops at 255
            case exp.Concat(expressions=parts) if all(part.is_string for part in parts):
                node.replace(exp.Literal.string("".join(part.name for part in parts)))
            case exp.Func() | exp.Div() | exp.Bracket() | exp.Try():
                name = node.name if isinstance(node, exp.Anonymous) else node.key
                name = node.to.this.name.lower() if isinstance(node, exp.Cast) else name
                if name in _RESPELLED:
                    _respell(node, _RESPELLED[name], *node.iter_expressions())
                elif name not in _ALIKE.split():
                    raise Error(f"DuckDB's {name} has no translation for Spark")
    return _printed(root.this)


def _respell(node: exp.Expr, template: str, *parts: exp.Expr) -> None:
    texts = [f"({_printed(part)})" if isinstance(part, exp.Binary | exp.Unary) else _printed(part) for part in parts]
    node.replace(exp.Var(this=template.format(*texts)))


def _printed(node: exp.Expr) -> str:
    return node.sql(dialect="spark", copy=False, unsupported_level=ErrorLevel.RAISE)


def _java_regex(pattern: exp.Expr, *, whole: bool) -> exp.Expr:
    """From RE2's. With Java's flag d, only a line feed ends a line."""
    flags, body = re.findall(r"(?s)\A(?:\(\?([is]+)\))?(.*)", pattern.name)[0]
    tokens = [r"\z" if token == "$" else token for token in re.findall(_REGEX_TOKEN, body)]
    if not pattern.is_string or any(re.fullmatch(_NOT_IN_JAVA, token) for token in tokens):
        raise Error(LACKS["patterns"])
    if "i" in flags:  # Java alone takes the Turkish dotted and dotless i for cases of i
        exact = "(?:(?-i:(?=[\u0130\u0131]){0})|(?-i:(?![\u0130\u0131])){0})"
        tokens = [exact.format(t) if t[0] in "[iI" else f"(?-i:{t})" if t in "\u0130\u0131" else t for t in tokens]
    spaces = {r"\s": r"[\t\n\f\r ]", r"\S": r"[^\t\n\f\r ]"}
    body = re.sub(r"\\.", lambda escape: spaces.get(escape[0], escape[0]), "".join(tokens))
    return exp.Literal.string(rf"(?du{flags})\A(?:{body})\z" if whole else f"(?du{flags}){body}")
