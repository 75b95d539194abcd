"""How each module is wired to the test board. Nothing answers there, so nothing is read back."""


def lines(*pins):
    return {f"line.{pin}": pin.upper() for pin in pins}


COMMON = {"spi": "/dev/spidev0.0", "readback": "no", "backlight": "gpio:LIGHT",
          "video": "gpio:VIDEO"}
BITBANG = {"spi": "gpio", "line.sck": "BB_SCK", "line.mosi": "BB_MOSI", "line.cs": "BB_CS"}

PD035QX2 = {"model": "pd035qx2"} | COMMON | lines("vdd", "vdda", "reset", "shut")
PD050QX1 = ({"model": "pd050qx1"} | COMMON
            | lines("vcc1", "vcc2", "vdda", "gamma", "vee", "vgg", "reset"))
A030DW01 = {"model": "a030dw01"} | COMMON | lines("vdd")
ACX567AKM = {"model": "acx567akm"} | COMMON | lines("vbatt", "vdd_18", "reset")
TX09D200VM0BPA = {"model": "tx09d200vm0bpa"} | COMMON | lines("vdd")

FRAME_S = 1 / 60
