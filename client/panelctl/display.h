/* One of this machine's video outputs, borrowed through DRM to show a picture. */
#pragma once

#include "picture.h"

struct display;

/*
 * Takes the output of that name, such as "DPI-1", or with NULL the one connected output that has
 * a mode of that size. Nothing on it changes yet. On failure both this and display_show() return
 * a negative errno, and a message in *why that the caller frees.
 */
int display_open(struct display **display, const char *name, int width, int height, char **why);
const char *display_name(const struct display *display);
/* A black picture of the size that it will run at: the one asked for, if it has such a mode. */
struct picture display_new_picture(const struct display *display);
/* Once for each display. */
int display_show(struct display *display, const struct picture *picture, char **why);
/* Puts back what was there. Takes NULL. */
void display_close(struct display *display);
