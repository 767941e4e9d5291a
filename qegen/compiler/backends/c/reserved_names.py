"""Names that C and C++ will accept beside their standard headers and the generated code."""

import re
from collections.abc import Sequence

from qegen.support.errors import InputError

# Words with an underscore inside, such as static_assert, are caught by their shape.
_KEYWORDS = """
    alignas alignof and asm auto bitand bitor bool break case catch char class compl concept const
    consteval constexpr constinit continue decltype default delete do double else enum explicit
    export extern false final float for friend goto if import inline int long module mutable
    namespace new noexcept not nullptr operator or override private protected public register
    requires restrict return short signed sizeof static std struct switch template this throw true
    try typedef typeid typename typeof union unsigned using virtual void volatile while xor"""
_MACROS = """
    assert cdecl complex errno far hyper i386 imaginary interface linux mips near noreturn offsetof
    pascal powerpc small sparc stderr stdin stdout sun unix vector"""
_TAKEN = frozenset((_KEYWORDS + _MACROS).split())

# The functions and headers of standard C, and those of POSIX that they bring in.
_MATHEMATICS = """
    c?(a?(cos|sin|tan)h?|abs|exp|log|pow|sqrt)|atan2|carg|cbrt|ceil|cimag|conj|copysign|cproj|creal
    |drem|erfc?|exp(2|10|m1)|f(abs|dim|ma|max|min|mod|rexp)|finite|floor|[lt]?gamma|hypot|i?logb
    |[jy][01n]|ldexp|l?l?(rint|round)|log(10|1p|2)|modf|nan|nearbyint|next(after|toward|up|down)
    |remainder|remquo|roundeven|scalbl?n?|significand|sincos|trunc|is(inf|nan)"""
_LIBRARY = """
    _?[Ee]xit|abort|accept|access|alarm|alloca|asctime|atexit|ato(f|i|l|ll)|basename|bcmp|bcopy|bind
    |brk|bsearch|bzero|[cm]alloc|chdir|chmod|clearerr|clock|close|connect|creat|crypt|ctime|ctype
    |daemon|daylight|difftime|dirent|(l|ll|imax)?(abs|div)|dup2?|endian|environ|exec[lv][ep]?|fcntl
    |f(close|env|eof|error|flush|fs|getpos|ileno|open|ork|pclassify|read|ree|reopen|seek|setpos|stat
    |sync|tell|write)|fe(clear|get|hold|raise|set|test|update)[a-z]+|features|f?(get|put)w?(c|s|char)?
    |get(cwd|env|line|opt|pid|uid)|(gm|local|mk)time|[a-z]{0,3}w?(printf|scanf)|r?index|inttypes
    |isw?(alnum|alpha|ascii|blank|cntrl|digit|graph|lower|print|punct|space|upper|xdigit)
    |is(atty|finite|greater|greaterequal|less|lessequal|lessgreater|normal|unordered)|iso646|kill
    |limits|link|listen|locale(conv)?|(long|set)jmp|lseek|main|math|mb(len|stowcs|towc)|memory
    |w?mem(c?cpy|chr|cmp|mem|move|pcpy|rchr|set)|mkdir|mmap|nice|open|pause|perror|pipe|poll|pthread
    |qsort|raise|s?rand(om)?|read|realloc|recv|remove|rename|rewind|rmdir|select|send|set(v?buf|env
    |locale)|signal|signbit|signgam|sleep|socket|stat|std[a-z]+|step|strings?|swab|sync|system|tgmath
    |(str|wcs)(n?(cat|cmp|casecmp|cpy|dup|len)|r?chr|coll|c?spn|error|ftime|pbrk|sep|str|to[a-z]+|xfrm)
    |threads|times?|timezone|tmp(file|nam)|tow?(lower|upper)|u?(char|int|long|short)|ungetc|unistd
    |unlink|wait|wchar|wctomb|wctype|write"""
_WITH_UNDERSCORES = r"""
    \w+_t|(and|not|or|xor)_eq|(const|dynamic|reinterpret|static)_cast|static_assert|thread_local
    |co_(await|return|yield)|aligned_alloc|(at_)?quick_exit|call_once|fd_set|jmp_buf|math_errhandling
    |typeof_unqual|(atomic|cnd|mtx|posix|pthread|thrd|tss|va)_\w+|clock_[gs]et\w+|timespec(_get)?
    |(str[a-z]+|rand|[a-z]+time)_[lr]|u_(char|int|long|short)|tm"""
# As prefixes, these would give names of the headers or of locals: FLT_RADIX, NTE_BAD_FLAGS, x_bits.
_STEMS = re.compile(
    r"flt|fd|atomic|u?int(_least|_fast)?(\d*|max|ptr)|u?(shrt|l?long)|[suw]?char|bool|size|ptrdiff"
    r"|wint|sig_atomic|x|spare|va|ver|nte|[mw]hdr|(mm_)?[mw]om|mm_stream|crypt_string|error_system"
    r"|(driverspec|specstring|window)s|(file_flag|fwp|gradient_fill_rect|set_repair)(_\w+)?"
    r"|(mci|microsoft|mingw|vp_tv|xstate)_\w+",
    re.IGNORECASE,
)
_CAPITALS = r"""
    I|NULL|EOF|BUFSIZ|NAN|INFINITY|FILE|DIR|TRUE|FALSE|NDEBUG|E(DOM|RANGE|ILSEQ|INVAL|NOMEM)|SIG[A-Z]+
    |(CHAR|DBL|EXIT|FE|FLT|FP|HUGE|L|LC|LDBL|M|RAND|SEEK|SIZE|U?(INT\w*|L?LONG|SHRT))_\w+"""
# Of the 40,000 names of windows.h: all that have no capital, and the words among the rest.
_WINDOWS = r"""
    boolean|(cs_)?byte|max|min|(chx|cmb|ctl|edt|frm|grp|ico|lst|psh|rad|rct|scr|stc)\d\d?|[efg]cvt
    |(close|ioctl)socket|[gs]etsockopt|get(host|peer|proto|serv|sock)(by)?(addr|name|number|port)
    |hton[ls]|ntoh[ls]|recvfrom|sendto|shutdown|h_errno|(h|inet)_(addr|ntoa)|s_(addr|host|imp(no)?|lh|net)
    |abnormal_termination|exception_(code|info)|(keybd|mouse)_event|midl_user_\w+|\w+_from_ndr(_temp)?
    |is(_?wctype|csymf?|leadbyte)|(i|u?ll?)to[aw]|wtoll|lstr(cat|cmpi?|cpyn?|len)|memicmp|mkstemp|onexit
    |p?thread(loc|mbc)info|putenv|sys_(errlist|nerr)|timer(clear|cmp|isset)|toascii|u_int64|uaw?_\w+
    |(str|wcs)(cmpi|n?icmp|icoll|lwr|n?set|rev|upr|wcs)|(bsearch|getenv|mbstowcs|mem(cpy|move)|qsort|wctomb
    |(str|wcs)(n?(cat|cpy|len)|error|tok|tombs))_s
    |Arc|Beep|Chord|Ellipse|Escape|Netbios|Pie|Polygon|Polyline|Rectangle|Sleep|Travan|Unknown|Yield
    |ABC|ABSOLUTE|ATOM|BOOLEAN|BYTE|CONST|DELETE|DIFFERENCE|DOMAIN|DOUBLE|D?WORD|ERROR|FAR|FIXED|FLOAT|HANDLE
    |IGNORE|IN|INFINITE|INPUT|MSG|NEAR|OPTIONAL|OUT|POINTS?|PURE|RECT|RELATIVE|RGB|SHORT|STRICT|TEXT|THIS|VOID"""
_LIBRARY_NAME = re.compile(
    rf"({_MATHEMATICS})[fl]?|{_LIBRARY}|{_WITH_UNDERSCORES}|{_CAPITALS}|{_WINDOWS}", re.VERBOSE
)


# A header of the user's with such a name would hide the standard one.
_HEADERS = re.compile(
    r"assert|complex|w?ctype|errno|features|fenv|float|inttypes|limits|locale|math|setjmp|signal"
    r"|std(arg|bool|def|int|io|lib)|strings?|tgmath|threads|time|unistd|wchar",
    re.IGNORECASE,
)


def require_names(stem: str, functions: Sequence[str]) -> None:
    owners: dict[str, str] = {}
    for name in functions:
        require_function_name(name, is_prefix=name == stem)
        if name.isupper() and name.startswith(f"{stem.upper()}_"):
            raise InputError(f"the name {name} is like the macros of {stem}.h: choose another")
        for entry in (name, f"{name}_double", f"{name}_batch_double"):
            if entry in owners:
                raise InputError(f"{owners[entry]} and {name} both need the name {entry} in C")
            owners[entry] = name
    if _HEADERS.fullmatch(stem):
        raise InputError(f"{stem}.h would hide a standard header of C: choose another --name")


def require_function_name(name: str, is_prefix: bool = True) -> None:
    if name in _TAKEN or (is_prefix and _STEMS.fullmatch(name)) or _LIBRARY_NAME.fullmatch(name):
        raise InputError(f"the name {name} is taken in C, C++ or their libraries: choose another")


def require_prefix(prefix: str) -> None:
    if _STEMS.fullmatch(prefix):
        raise InputError(f"the prefix {prefix} gives names that are taken in C: choose another")


def argument_name(parameter: str, _prefix: str) -> str:
    """Any name but one like x or x1 may be a macro. No parameter ends with an underscore."""
    if re.fullmatch(r"[a-z][0-9]?", parameter):
        return parameter
    # THIS_ is the one macro of windows.h that ends so and takes no arguments.
    return "THIS__" if parameter == "THIS" else f"{parameter}_"
