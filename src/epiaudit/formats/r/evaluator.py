"""Going through R code as R would, with formulas in place of numbers."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Iterator
from contextlib import suppress
from dataclasses import dataclass, field, replace

from epiaudit.errors import InputError
from epiaudit.formats.r import values
from epiaudit.formats.r.functions import CONSTANTS, FUNCTIONS, matched, unlist
from epiaudit.formats.r.syntax import Node
from epiaudit.formats.r.values import (
    APPLICATION,
    NULL,
    Arguments,
    Term,
    Unknown,
    Value,
    Vector,
    labelled,
    subset,
    vector,
    with_subset,
)

MOST_STEPS = 400_000  # operations on single terms; past a quarter of these, loops are no longer followed
_MOST_CALLS = 20  # inside one another
# These can set any variable, or read those of another function.
_SETS_ANYTHING = ("source", "sys.source", "load", "assign", "list2env", "eval", "evalq", "attach", "environment<-")
# These evaluate their other arguments among variables of their own.
_MASKS = ("%do%", "%dopar%", "mutate", "transmute", "transform", "summarise", "summarize", "reframe", "do", "~")
_STRAY_SIGN = "this line starts with a sign, so R would not add it to the formula that ends on the line above"


@dataclass
class Scope:
    """R's environment. A variable may hold a `Promise`."""

    variables: dict[str, Value | Promise] = field(default_factory=dict)
    parent: Scope | None = None
    others: Unknown | None = None  # why it may hold variables that we do not know of

    def chain(self) -> Iterator[Scope]:
        yield self
        yield from self.parent.chain() if self.parent else ()


@dataclass
class Promise:
    """Code that gives a variable its value on first use: a default argument, or an equation of odin."""

    code: Node
    value: Value | None = None


@dataclass(frozen=True, eq=False)
class Closure:
    """A function of the script."""

    code: Node
    scope: Scope
    evaluator: Evaluator

    def __call__(self, arguments: Arguments) -> Value:
        return self.evaluator.called(self, arguments)


class _Return(Exception):
    """Leaves a function, with its value as the argument."""


class Stop(Exception):
    """R would stop with an error, on the line that is the argument."""


class Evaluator:
    """Evaluates one script. `functions` and `forms` may be extended: the first take values, the others code."""

    def __init__(self, script: Node) -> None:
        self.top = Scope()
        self.line = 0  # of the call that is being made
        self.doubt: Unknown | None = None  # why the code at hand may run never, or many times
        self.undefined: Callable[[Node], Value] = _from_base
        self.functions = FUNCTIONS | {"do.call": self._do_call, "lapply": self._lapply}
        self.functions["sapply"] = lambda arguments: _simplified(self._lapply(arguments))
        self.forms: dict[str, Callable[[Node, Scope], Value]] = {"with": self._with, "within": self._with}
        self.forms |= {"switch": self._switch, "return": self._return, "stop": self._return}
        self._set_from_afar = script.assigned(("<<-",), into_functions=True)
        self._steps = self._depth = 0

    def run(self, script: Node) -> None:
        """Evaluate each statement. One that R would stop at leaves unknown whatever it sets."""
        for statement in script.parts:
            try:
                self.value(statement, self.top)
            except (Stop, _Return) as stop:
                line = stop.args[0] if isinstance(stop, Stop) else statement.line
                self._forget(statement.assigned(), self.top, Unknown("the code stops here", line))

    def value(self, code: Node, scope: Scope) -> Value:
        try:
            value = self._value(code, scope)
        except Unknown as unknown:
            value = unknown
        if isinstance(value, Unknown) and not value.line:
            value = Unknown(value.reason, code.line)
        self._steps += 1 + (len(value.items) if isinstance(value, Vector) else 0)
        if self._steps > MOST_STEPS:
            raise InputError(f"evaluating the code passes the limit of {MOST_STEPS:,} steps.", code.line)
        return value

    def _value(self, code: Node, scope: Scope) -> Value:
        match code.kind, code.parts:
            case "number", _:
                return values.scalar(
                    Term("number", (), code.text, None if "N" in code.text else float(code.text), code.line)
                )
            case "string", _:
                return values.scalar(code.text)
            case "name", _:
                return self._variable(code, scope)
            case "::", _ if code.text in self.functions:
                return self.functions[code.text]
            case "function", _:
                return Closure(code, scope, self)
            case "{", statements:
                return [NULL, *(self.value(statement, scope) for statement in statements)][-1]
            case "<-" | "<<-", (target, source):
                value = self.value(source, scope)
                self._assign(target, value, scope, is_outer=code.kind == "<<-")
                return value
            case "[" | "[[" | "$", (whole, *_):
                found = self.value(whole, scope)
                if isinstance(found, values.Generator) and code.parts[-1].text == "new":
                    return found
                return subset(vector(found), self._indices(code, scope), code.kind)
            case "if", _:
                return self._if(code, scope, self.value)
            case "for" | "while" | "repeat", _:
                return self._loop(code, scope)
            case "&&" | "||", (first, _) if _is_constant(test := self.value(first, scope), code.kind == "||"):
                return test
            case "call", (head, *_):
                return self._call(code, head, scope)
            case "stray sign", _:
                raise Unknown(_STRAY_SIGN)
            case kind, operands if kind in self.functions:
                return self.functions[kind]([("", self.value(operand, scope)) for operand in operands])
        return self._not_understood(code, scope, Unknown(f"'{code.text or code.kind}' is not understood", code.line))

    def _variable(self, name: Node, scope: Scope) -> Value:
        for each in scope.chain():
            value = each.variables.get(name.text, each.others if name.text not in CONSTANTS else None)
            if isinstance(value, Promise):
                return self._kept(value, name, each)
            if value is not None:
                return value
        return self.undefined(name) if name.text not in ("TRUE", "FALSE", "NULL") else CONSTANTS[name.text]

    def _kept(self, promise: Promise, name: Node, scope: Scope) -> Value:
        if promise.value is None:
            promise.value = Unknown(f"{name.text} has a circular definition", name.line)
            promise.value = labelled(self.value(promise.code, scope), name.text, promise.code.line)
        return promise.value

    def _indices(self, code: Node, scope: Scope) -> list[Vector | None]:
        if code.kind == "$":
            return [values.scalar(code.parts[1].text)]
        if any(code.names):
            raise Unknown("an index has an option")
        return [None if part.kind == "empty" else vector(self.value(part, scope)) for part in code.parts[1:]]

    def _assign(self, target: Node, value: Value, scope: Scope, is_outer: bool) -> None:
        """Set a variable. To set a part of one, set the whole to a changed copy."""
        name, application = target.variable, APPLICATION.get()
        outer = [each for each in list(scope.chain())[1:] if name in each.variables]
        home = (outer or [self.top])[0] if is_outer else scope
        while target.parts:
            whole = target.parts[1] if target.kind == "call" and target.parts[1:] else target.parts[0]
            try:
                value = self._changed(target, self.value(whole, home), _labelled_entry(target, value), scope)
            except Unknown as unknown:
                value = Unknown(unknown.reason, unknown.line or target.line)
            target = whole
        if application and is_outer:
            application.has_memory, value = True, Unknown(f"the model's function changes {name} by <<-", target.line)
        elif application and isinstance(value, Vector) and not value.is_list:
            application.note_unpacking(name, value)
        home.variables[name] = labelled(value, name, target.line)

    def _changed(self, target: Node, whole: Value, new: Value, scope: Scope) -> Value:
        if target.kind in ("[", "[[", "$"):
            return with_subset(vector(whole), self._indices(target, scope), target.kind, new)
        if f"{target.called}<-" not in self.functions:
            raise Unknown(f"an assignment to {target.called}() is not understood")
        return self.functions[f"{target.called}<-"]([("", whole), ("", new)])

    def _forget(self, names: Iterable[str], scope: Scope, reason: Unknown) -> None:
        """Make variables unknown, as seen from a scope and wherever <<- could have set them."""
        for name in names:
            for each in scope.chain() if name in self._set_from_afar else [scope]:
                each.variables[name] = reason

    def _not_understood(self, code: Node, scope: Scope, reason: Unknown) -> Unknown:
        """Look into code that may run never or many times, for the solver calls in it, and forget what it may set."""
        is_loop = code.kind in ("for", "while", "repeat")
        changed = code.assigned() | (self._set_from_afar if is_loop else set())
        self._forget(changed if is_loop else (), scope, reason)
        doubt, self.doubt = self.doubt, reason
        inner = Scope({}, scope, reason) if (code.called or code.kind) in _MASKS else scope
        for position, part in enumerate(code.parts[1:] if code.kind == "call" else code.parts):
            with suppress(Stop, _Return):
                if callable(self.value(part, inner if position or code.kind == "~" else scope)):
                    changed |= self._set_from_afar
        self.doubt = doubt
        self._forget(changed, scope, reason)
        if any(node.called == "return" for node in code.walk(into_functions=False)) and APPLICATION.get():
            raise _Return(reason)
        return reason

    def _call(self, code: Node, head: Node, scope: Scope) -> Value:
        name = head.text
        function = None if name else self.value(head, scope)
        for each in scope.chain() if head.kind == "name" else ():  # R passes over variables that are no functions
            if name in each.variables:
                found = self._variable(head, each)
                if callable(found) or (isinstance(found, Unknown) and name not in self.functions | self.forms):
                    function = found
                    break
        if function is None and name in self.forms:
            return self.forms[name](code, scope)
        function = function or self.functions.get(name)
        if callable(function):
            arguments = self.arguments(code, scope)
            self.line = code.line
            return function(arguments)
        reason = function if isinstance(function, Unknown) else Unknown(f"{name}() is not understood", code.line)
        for each in scope.chain() if name in _SETS_ANYTHING else ():
            each.variables, each.others = dict.fromkeys(each.variables, reason), reason
        self._forget(self._set_from_afar if isinstance(function, Unknown) else (), scope, reason)
        return self._not_understood(code, scope, reason)

    def arguments(self, call: Node, scope: Scope) -> Arguments:
        arguments: list[tuple[str, Value]] = []
        for name, code in call.arguments:
            value = self.value(code, scope)
            if code.kind == "name" and code.text == "...":
                arguments += vector(value).entries
            else:
                is_entry = name and (call.called in ("c", "list", "data.frame") or call.called not in self.functions)
                arguments.append((name, labelled(value, name, code.line) if is_entry else value))
        return arguments

    def called(self, function: Closure, arguments: Arguments) -> Value:
        """Apply a function of the script."""
        if self._depth > _MOST_CALLS:
            raise Unknown(f"calls are nested deeper than the limit of {_MOST_CALLS}")
        local = Scope(parent=function.scope)
        for name, default in function.code.arguments:
            missing = Unknown(f"the argument {name} is not given", self.line)
            local.variables[name] = missing if default.kind == "empty" else Promise(default)
        local.variables |= matched(list(local.variables), arguments)
        self._depth += 1
        try:
            return self._body(function.code.parts[0], local)
        finally:
            self._depth -= 1

    def _body(self, code: Node, scope: Scope) -> Value:
        """Evaluate code that return() leaves. What follows an `if` that may return goes into both its branches."""
        statements = code.parts if code.kind == "{" else (code,)
        value: Value = NULL
        try:
            for position, statement in enumerate(statements):
                if statement.kind == "if" and any(node.called == "return" for node in statement.walk(False)):
                    test, *branches = (*statement.parts, Node("{", code.line))[:3]
                    blocks = [_followed(branch, statements[position + 1 :]) for branch in branches]
                    return self._if(statement._replace(parts=(test, *blocks)), scope, self._body)
                value = self.value(statement, scope)
        except _Return as returned:
            return returned.args[0]
        return value

    def _return(self, code: Node, scope: Scope) -> Value:
        if code.called == "stop":
            raise Stop(code.line)
        raise _Return(self.value(code.parts[1], scope) if code.parts[1:] else NULL)

    def _if(self, code: Node, scope: Scope, evaluate: Callable[[Node, Scope], Value]) -> Value:
        """Take the branch that constants choose. Otherwise take both, and join what they give and what they set."""
        branches = (*code.parts[1:], Node("{", code.line))[:2]
        try:
            test = values.single(Vector(vector(self.value(code.parts[0], scope)).terms))
        except Unknown as unknown:
            test = Unknown(unknown.reason, unknown.line or code.line)
        if isinstance(test, Term) and test.value is not None:
            is_guard = not code.parts[2:] and [node.called for node in branches[0].walk() if node.called][:1] == [
                "stop"
            ]
            return evaluate(branches[not (test.value if is_guard else values.decided(test))], scope)
        for name in code.assigned():  # a default that reads one of these would differ between the branches
            for key, default in scope.variables.items():
                if isinstance(default, Promise) and not default.value and name in [n.text for n in default.code.walk()]:
                    default.value = Unknown(f"the default of {key} depends on this choice", code.line)
        scopes, outcomes = list(scope.chain()), []
        before = [each.variables for each in scopes]
        doubt, self.doubt = self.doubt, Unknown("it is not known whether this branch is taken", code.line)
        try:
            for branch in branches:
                for each, variables in zip(scopes, before, strict=True):
                    each.variables = dict(variables)
                with suppress(Stop):  # a branch that ends in an error is not the one taken
                    outcomes.append((evaluate(branch, scope), [each.variables for each in scopes]))
        except _Return:
            raise _Return(self.doubt) from None
        finally:
            self.doubt = doubt
        if not outcomes:
            raise Stop(code.line)
        (yes, after_yes), (no, after_no) = outcomes[0], outcomes[-1]
        for each, first, second in zip(scopes, after_yes, after_no, strict=True):
            each.variables = dict(first)
            for name in first | second:
                if first.get(name) is not second.get(name):
                    variable = Node("name", code.line, name)
                    a, b = (self._variable(variable, replace(each, variables=side)) for side in (first, second))
                    each.variables[name] = labelled(values.merged(test, a, b, code.line), name, code.line)
        return values.merged(test, yes, no, code.line)

    def _loop(self, code: Node, scope: Scope) -> Value:
        reason = Unknown("this loop is too long, or it is not known how often it runs", code.line)
        if code.kind == "for" and not any(node.kind in ("break", "next") for node in code.walk()):
            variable, over, body = code.parts
            try:
                for item in self._items(self.value(over, scope)):
                    scope.variables[variable.text] = item
                    self.value(body, scope)
                return NULL
            except Unknown as unknown:
                reason = Unknown(unknown.reason, unknown.line or code.line)
        return self._not_understood(code, scope, reason)

    def _items(self, over: Value) -> Iterator[Value]:
        for _, item in replace(vector(over), items=vector(over).known).entries:
            if vector(over).is_open or (self._steps > MOST_STEPS / 4 and not APPLICATION.get()):
                raise Unknown("this loop is too long, or it is not known how often it runs")
            yield item

    def _lapply(self, arguments: Arguments) -> Vector:
        given = matched(["X", "FUN", "..."], arguments)
        over, function = given.get("X", NULL), given.get("FUN")
        try:
            if not callable(function):
                raise Unknown("this function is not understood")
            results = [function([("", item), *vector(given["..."]).entries]) for item in self._items(over)]
        except Unknown as unknown:
            self._forget(self._set_from_afar, function.scope if isinstance(function, Closure) else self.top, unknown)
            raise
        if not any(vector(over).names) and str in map(type, vector(over).items):
            raise Unknown("the names of what is applied to words are not worked out")
        return Vector(tuple(results), vector(over).names, is_list=True)

    def _do_call(self, arguments: Arguments) -> Value:
        given = matched(["what", "args"], arguments)
        function = values.understood(given.get("what"))
        if not callable(function):
            raise Unknown("do.call() needs a function here")
        return function(vector(given.get("args", NULL)).entries)

    def _with(self, code: Node, scope: Scope) -> Value:
        if len(code.parts) != 3 or code.names[1] == "expr":
            raise Unknown(f"{code.called}() takes the data, and then the code")
        data, local = self.value(code.parts[1], scope), Scope(parent=scope)
        if isinstance(data, Unknown):
            local.others = data
        for name, value in reversed(vector(data).entries) if not local.others else ():  # the first of a name counts
            local.variables[name] = labelled(value, name, code.line) if name else value
        value = self._body(code.parts[2], local)
        if code.called == "with":
            return value
        if len(set(vector(data).names)) < len(vector(data).names):
            raise Unknown("within() is given a list in which a name comes twice")
        names = dict.fromkeys([*vector(data).names, *reversed(local.variables)])
        return values.listed((name, self._variable(Node("name", code.line, name), local)) for name in names)

    def _switch(self, code: Node, scope: Scope) -> Value:
        word = self.value(code.parts[1], scope) if code.parts[1:] else NULL
        if isinstance(word, Vector) and [type(item) for item in word.items] == [str]:
            names = [*code.names[2:], word.items[0], ""]
            start = names.index(word.items[0] if word.items[0] in code.names else "")
            chosen = [part for part in code.parts[2 + start :] if part.kind != "empty"]  # an empty case falls through
            return self.value(chosen[0], scope) if chosen else NULL
        return self._not_understood(code, scope, Unknown("switch() is understood only on a known word", code.line))


def _from_base(name: Node) -> Value:
    return CONSTANTS.get(name.text) or Unknown(f"{name.text} is not defined", name.line)


def _labelled_entry(target: Node, value: Value) -> Value:
    """Name what is assigned to `p$beta` or `p["beta"]`."""
    index = target.parts[-1]
    return labelled(value, index.text, index.line) if target.kind == "$" or index.kind == "string" else value


def _is_constant(test: Value, outcome: bool) -> bool:
    """Tell whether a test is known to come out so."""
    items = test.items if isinstance(test, Vector) else ()
    return len(items) == 1 and getattr(items[0], "value", None) == outcome and values.decided(items[0]) == outcome


def _followed(branch: Node, rest: tuple[Node, ...]) -> Node:
    return Node("{", branch.line, parts=(*(branch.parts if branch.kind == "{" else (branch,)), *rest))


def _simplified(results: Vector) -> Vector:
    """Turn the list that sapply() gathers into a vector, if each result is one number."""
    return unlist(replace(results, items=tuple(map(_only_term, results.items))))


def _only_term(value: Value) -> Vector:
    values.single(Vector(vector(value).terms))
    return vector(value)
