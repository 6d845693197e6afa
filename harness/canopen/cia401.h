/* The objects of CiA 401, the profile for generic inputs and outputs. */
#ifndef HARNESS_CANOPEN_CIA401_H
#define HARNESS_CANOPEN_CIA401_H

/* Indices of arrays with a sub-index for each channel: eight digital signals, or an analog one. */
enum {
    CV_DIGITAL_INPUTS = 0x6000,
    CV_INPUT_POLARITY = 0x6002,
    CV_INPUT_FILTER = 0x6003,
    CV_MASK_ANY_CHANGE = 0x6006,
    CV_MASK_RISING = 0x6007,
    CV_MASK_FALLING = 0x6008,
    CV_DIGITAL_OUTPUTS = 0x6200,
    CV_OUTPUT_POLARITY = 0x6202,
    CV_DIGITAL_ERROR_MODE = 0x6206,
    CV_DIGITAL_ERROR_VALUE = 0x6207,
    CV_OUTPUT_FILTER = 0x6208,
    CV_ANALOG_INPUTS = 0x6401,
    CV_ANALOG_OUTPUTS = 0x6411,
    CV_ANALOG_TRIGGERS = 0x6421,
    CV_UPPER_LIMIT = 0x6424,
    CV_LOWER_LIMIT = 0x6425,
    CV_DELTA = 0x6426,
    CV_ANALOG_ERROR_MODE = 0x6443,
    CV_ANALOG_ERROR_VALUE = 0x6444
};

/* Addresses of single entries. */
enum {
    CV_DIGITAL_EVENTS = 0x600500,
    CV_ANALOG_EVENTS = 0x642300
};

/* The bits of 6421h. */
enum {
    CV_ON_UPPER_LIMIT = 0x01,
    CV_ON_LOWER_LIMIT = 0x02,
    CV_ON_DELTA = 0x04
};

#endif
