#include "tests/formats/examples.h"

#include <string.h>

#include "harness/trace/formats/fields.h"

const example examples[] = {
    {"candump log",
     "(1700000000.000100) can0 123#1122\n"
     "(1700000000.000200) can1 00000123#R3 T\n"
     "(1700000000.000300) can0 123##10102030405060708090A0B0C\n"
     "(1700000000.000400) can0 20000004#0004000000000000\n"
     "DROPCOUNT: dropped 2 CAN frames on 'can0' socket (total drops 2)\n"
     "(1700000000.000500) can0 080#\n"
     "(1700000000.000600) can0 181#11.22.33.44.55.66.77.88_F R\n",
     "1700000000000100 can0 123#1122\n"
     "1700000000000200 can1 00000123#R3\n"
     "1700000000000300 can0 123#0102030405060708 fd 3 12\n"
     "1700000000000500 can0 080#\n"
     "1700000000000600 can0 181#1122334455667788\n",
     1, 1, 0},
    /* Plain, -a, -e, -x, -c, -i and -S */
    {"candump screen output",
     "  can0  080   [0] \n"
     "  can0  701   [1]  remote request\n"
     "  can0  123   [2]  41 42   'AB'\n"
     "  can0  20000004   [8]  00 04 00 00 00 00 00 00   ERRORFRAME\n"
     "\tcontroller-problem{rx-error-warning}\n"
     "  can0  TX B E  123  [12]  01 02 03 04 05 06 07 08 09 0A 0B 0C\n"
     "\033[31m  can1\033[0m  RX - -  18EBFF00   [1]  7F\033[0m\n"
     "  can0  124   [2]  00010001 00100010\n"
     "  can0  125   [2]  22`11\n",
     "0 can0 080#\n"
     "0 can0 701#R1\n"
     "0 can0 123#4142\n"
     "0 can0 123#0102030405060708 fd 7 12\n"
     "0 can1 18EBFF00#7F\n"
     "0 can0 124#1122\n"
     "0 can0 125#1122\n",
     1, 0, 0},
    /* -tA */
    {"candump screen output", " (2023-11-14 22:13:20.000100)  can0  701   [1]  05\n",
     "1700000000000100 can0 701#05\n", 0, 0, 0},
    /* -tz */
    {"candump screen output",
     " (000.000000)  can0  080   [0] \n"
     " (000.000900)  can0  080   [0] \n"
     " (000.001000)  can0  080   [0] \n",
     "0 can0 080#\n"
     "900 can0 080#\n"
     "1000 can0 080#\n",
     0, 0, 0},
    /* -td */
    {"candump screen output",
     " (000.000000)  can0  080   [0] \n"
     " (000.000900)  can0  080   [0] \n"
     " (000.000100)  can0  080   [0] \n",
     "0 can0 080#\n"
     "900 can0 080#\n"
     "1000 can0 080#\n",
     0, 0, 0},
    {"Vector ASC",
     "date Die M\u00e4r 14 22:13:20.000 2023\n"
     "base hex  timestamps absolute\n"
     "Begin Triggerblock Die M\u00e4r 14 22:13:20.000 2023\n"
     "   0.000000 Start of measurement\n"
     "   0.000100 1  123     TxRq d 2 11 22\n"
     "   0.000200 1  123     Tx   d 2 11 22  Length = 1 BitCount = 2 ID = 291\n"
     "   0.000300 2  123x    Rx   r 3\n"
     "   0.000400 1  Statistic: D 0 R 0 XD 0 XR 0 E 0 O 0 B 0.00%\n"
     "   0.000500 1  ErrorFrame\n"
     "   0.000600 1  Pump    Rx   d 1 05  Length = 1 BitCount = 2 ID = 1793\n"
     "   0.000700 CANFD 1 Rx 123 Valve 1 0 9 12 01 02 03 04 05 06 07 08 09 0A 0B 0C 0 0 3000 0\n"
     "   0.000800 CANFD 1 Rx 124 0 0 1 1 7F 0 0 0 0\n"
     "   0.000900 CANFD 1 Rx 125 0 0 2 0 0 0 10 0\n"
     "End TriggerBlock\n",
     "200 1 123#1122\n"
     "300 2 00000123#R3\n"
     "600 1 701#05\n"
     "700 1 123#0102030405060708 fd 3 12\n"
     "800 1 124#7F\n"
     "900 1 125#R2\n",
     1, 0, 0},
    {"Vector ASC",
     "base dec  timestamps relative\n"
     "   0.000100 1  291 Rx d 2 17 255\n"
     "   0.000100 CAN 1 Status:chip status error active\n"
     "   0.000100 1  291x Rx d 1 16\n",
     "100 1 123#11FF\n"
     "300 1 00000123#10\n",
     0, 0, 0},
    {"PEAK TRC 1.0",
     ";####\n"
     "  1)  1      0123  2  11 22\n"
     "  2)  2      0008  4  ERROR 00 01 02 03\n"
     "  3)  3  FFFFFFFF  4  00 00 00 08 -- -- -- -- BUSHEAVY\n"
     "  4)  4      0701  1  RTR\n",
     "1000 1 123#1122\n"
     "4000 1 701#R1\n",
     1, 0, 0},
    {"PEAK TRC 1.1",
     ";$FILEVERSION=1.1\n"
     "  1)  1.0  Rx         0123  2  11 22\n"
     "  2)  2.0  Error      0008  4  00 01 02 03\n"
     "  3)  3.0  Warng  FFFFFFFF  4  00 00 00 40  QOVERRUN\n"
     "  4)  4.0  Tx         0701  1  RTR\n"
     "  5)  5.0  Tx         0702  0  RTR\n",
     "1000 1 123#1122\n"
     "4000 1 701#R1\n"
     "5000 1 702#R\n",
     1, 1, 0},
    {"PEAK TRC 1.2",
     ";$FILEVERSION=1.2\n"
     "  1)  1.250 2  Rx  00000123  1  11\n",
     "1250 2 00000123#11\n", 0, 0, 0},
    /* Buses of different bit rates give none. */
    {"PEAK TRC 1.3",
     ";$FILEVERSION=1.3\n"
     ";   1  Left   a@pcan_usb  CAN  500 kBit/s\n"
     ";   2  Right  b@pcan_usb  CAN  1 MBit/s\n"
     "  1)  1.250 2  Rx  0123 -  1  11\n",
     "1250 2 123#11\n", 0, 0, 0},
    {"PEAK TRC 2.0",
     ";$FILEVERSION=2.0\n"
     ";$COLUMNS=O,T,I,d,l,D\n"
     ";   a@pcan_usb  Nominal 250 kBit/s, Data 1 Mbit/s\n"
     "  1.000 FB  0123 Rx 12 01 02 03 04 05 06 07 08 09 0A 0B 0C\n"
     "  2.000 ER       Rx    04 00 02 00 00\n"
     "  3.000 EC       Rx    02 02\n"
     "  4.000 RR  0701 Rx 1\n",
     "1000 1 123#0102030405060708 fd 3 12\n"
     "4000 1 701#R1\n",
     1, 0, 250000},
    {"PEAK TRC 2.1",
     ";$FILEVERSION=2.1\n"
     ";$COLUMNS=N,O,T,B,I,d,R,L,D\n"
     "  1  1.000 FE 2  0123 Rx -  9  01 02 03 04 05 06 07 08 09 0A 0B 0C\n"
     "  2  2.000 EV -  Door opened\n"
     "  3  3.000 ST 1     - Rx -  4  00 00 00 08\n"
     "  4  4.000 DT 1  0080 Rx -  0\n",
     "1000 2 123#0102030405060708 fd 5 12\n"
     "4000 1 080#\n",
     0, 0, 0},
    {"IXXAT MiniMon",
     "ASCII Trace IXXAT MiniMon V3  Version: 1.0\n"
     "Overruns: 3\n"
     "Baudrate: 125 kbit/s\n"
     "\"Time\";\"Identifier (hex)\";\"Format\";\"Flags\";\"Data (hex)\"\n"
     "\"00:00:01.25\";\"123\";\"Ext\";\"\";\"11 22 \"\n"
     "\"00:01:00.00\";\"701\";\"Std\";\"Rtr \";\"Remote request  DLC = 1 \"\n"
     "\"01:00:00.001\",\"80\",\"Std\",\"\",\"\"\n",
     "1250000 1 00000123#1122\n"
     "60000000 1 701#R1\n"
     "3600001000 1 080#\n",
     0, 3, 125000},
    /* Little-endian, microseconds, SocketCAN */
    {"pcap",
     "D4C3B2A1 02000400 00000000 00000000 FFFF0000 E3000000"
     "01000000 01000000 10000000 10000000 00000123 02000000 11220000 00000000"
     "01000000 02000000 10000000 10000000 C0000123 03000000 00000000 00000000"
     "01000000 03000000 10000000 10000000 20000004 08000000 00000000 00000000"
     "01000000 04000000 14000000 14000000 00000123 0C050000 01020304 05060708 090A0B0C",
     "1000001 0 123#1122\n"
     "1000002 0 00000123#R3\n"
     "1000004 0 123#0102030405060708 fd 3 12\n",
     1, 0, 0},
    /* Big-endian, nanoseconds, cooked, with an IP packet */
    {"pcap",
     "A1B23C4D 00020004 00000000 00000000 0000FFFF 00000071"
     "00000001 000003E8 00000014 00000014 00010118 00000000 00000000 00000800 00000000"
     "00000001 000007D0 00000020 00000020 00010118 00000000 00000000 0000000C 00000123"
     "02000000 11220000 00000000",
     "1000002 0 123#1122\n", 0, 0, 0},
    /* Cooked, version 2 */
    {"pcap",
     "D4C3B2A1 02000400 00000000 00000000 FFFF0000 14010000"
     "01000000 01000000 24000000 24000000 000C0000 00000003 01180100 00000000 00000000"
     "23010000 02000000 11220000 00000000"
     "01000000 02000000 24000000 24000000 000C0000 00000004 01180100 00000000 00000000"
     "80000000 00000000 00000000 00000000",
     "1000001 if3 123#1122\n"
     "1000002 if4 080#\n",
     0, 0, 0},
    /* Two sections of either byte order; times in us, ns, and 2^-10 s after an offset */
    {"pcapng",
     "0A0D0D0A 1C000000 4D3C2B1A 01000000 FFFFFFFF FFFFFFFF 1C000000"
     "01000000 14000000 E3000000 00000000 14000000"
     "01000000 24000000 E3000000 00000000 02000400 63616E31 09000100 09000000 24000000"
     "06000000 30000000 01000000 01000000 00F2052A 10000000 10000000 00000123 02000000"
     "11220000 00000000 30000000"
     "06000000 30000000 00000000 00000000 808D5B00 10000000 10000000 00000080 00000000"
     "00000000 00000000 30000000"
     "0A0D0D0A 0000001C 1A2B3C4D 00010000 FFFFFFFF FFFFFFFF 0000001C"
     "00000001 00000030 00E30000 00000000 00020004 63616E31 00090001 8A000000 000E0008"
     "00000000 00000007 00000030"
     "00000006 00000030 00000000 00000000 00000200 00000010 00000010 00000701 01000000"
     "05000000 00000000 00000030",
     "5000000 can1 123#1122\n"
     "6000000 0 080#\n"
     "7500000 can1 701#05\n",
     0, 0, 0},
};

const size_t example_count = CV_COUNT(examples);

example_file file_of(const example *source)
{
    example_file file = {0};
    const char *at = source->content;
    if (!strstr(source->format, "pcap")) {
        file.size = strlen(at);
        memcpy(file.bytes, at, file.size);
        return file;
    }
    while (cv_take_hex_pair(&at, &file.bytes[file.size])) {
        file.size++;
        at = cv_after_blanks(at);
    }
    return file;
}
