/* The numbers of device profiles and vendors that more than their own suite has to know. */
#ifndef HARNESS_CANOPEN_PROFILES_H
#define HARNESS_CANOPEN_PROFILES_H

/* In the lower half of 1000h. */
enum {
    CV_PROFILE_IO = 401,
    CV_PROFILE_DRIVE = 402
};

/* Addresses of CiA 402. */
enum {
    CV_MAX_TRAVEL_VELOCITY = 0x607F00,
    CV_TRAVEL_VELOCITY = 0x608100 /* "profile velocity", which is also the name of a mode */
};

enum {
    CV_VENDOR_BECKHOFF = 2,
    CV_INDEX_BECKHOFF_FIRMWARE = 0x5FFF
};

#endif
