"""How a board is wired. These are pins of an STM32L476; give `make` your own copy as WIRING."""

SPI = 1  # clock B3, MISO B4, MOSI B5
SPI_PINS: dict[str, str | int] = {}  # for a port that lets you choose: sck, mosi, miso
SELECT: str | int = "A4"
RESET: str | int = "A0"
BOOST = False  # True where the antenna is on PA_BOOST, as on an RFM95
TRANSMIT: str | int | None = None  # an antenna switch that is high to send, on a module that does not work its own

MOTOR: str | int = "B0"  # a tag's; high runs it. Fit a pull-down, so that it is still during a reset
LIGHT: str | int = "A5"  # a tag's; high lights it

UART = 1  # a trigger's line to the unit, which must not be the one that carries the REPL
BAUD = 115200

LAMP: str | int = "C0"  # a pole's isolated input from the walk lamp
LAMP_LIT = 0  # its level while the lamp is lit; it is pulled the other way, so a cut wire reads as dark
